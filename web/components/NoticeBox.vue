<script setup lang="ts">
import AppIcon from './AppIcon.vue'
import type { Tone } from './icons.js'

const { tone = 'info' } = defineProps<{ tone?: Tone }>()
const ICON = { info: 'info', success: 'check', warning: 'alert', error: 'alert' } as const
</script>

<template>
  <div
    :class="['notice', `tone-${tone}`]"
    :role="tone === 'error' ? 'alert' : undefined"
    :data-testid="tone === 'error' ? 'error' : undefined"
  >
    <AppIcon :name="ICON[tone]" />
    <div class="grow"><slot /></div>
  </div>
</template>
