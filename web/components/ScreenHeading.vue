<!-- Every screen starts with one. It takes the focus, so that a screen reader tells of the new screen. -->
<script setup lang="ts">
import { onMounted, useTemplateRef, watchEffect } from 'vue'
import { settings } from '../settings.js'
import AppIcon from './AppIcon.vue'
import type { IconName, Tone } from './icons.js'

const {
  title,
  icon = undefined,
  tone = 'info',
  home,
} = defineProps<{
  title: string
  icon?: IconName
  tone?: Tone
  /** The tab is named after the site alone. */
  home?: boolean
}>()

const heading = useTemplateRef('heading')
onMounted(() => heading.value?.focus())
watchEffect(() => (document.title = home ? settings.appTitle : `${title} · ${settings.appTitle}`))
</script>

<template>
  <div class="stack tight">
    <span v-if="icon" :class="['badge', `tone-${tone}`]"><AppIcon :name="icon" /></span>
    <h1 ref="heading" tabindex="-1">{{ title }}</h1>
    <p v-if="$slots.default" class="muted"><slot /></p>
  </div>
</template>
