<script setup lang="ts">
import { encode } from 'uqr'
import { computed } from 'vue'
import { t } from '../i18n/index.js'

const { text } = defineProps<{ text: string }>()

const code = computed(() => encode(text, { ecc: 'M', border: 4 }))
const path = computed(() =>
  code.value.data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ''))).join(''),
)
</script>

<template>
  <svg
    class="qr"
    role="img"
    :aria-label="t('common.qr')"
    :viewBox="`0 0 ${code.size} ${code.size}`"
    shape-rendering="crispEdges"
  >
    <path :d="path" />
  </svg>
</template>
