<script setup lang="ts">
import { onScopeDispose, ref } from 'vue'
import { announce } from '../composables/announce.js'
import { t } from '../i18n/index.js'
import { copyText } from '../takeAway.js'
import AppIcon from './AppIcon.vue'

defineOptions({ inheritAttrs: false })
/** A function is asked for the text only when the button is pressed. It gives `undefined` to copy nothing. */
const { text } = defineProps<{ text: string | (() => Promise<string | undefined>) }>()

const outcome = ref<'copied' | 'copyFailed'>()
let timer: number | undefined
onScopeDispose(() => clearTimeout(timer))

async function copy(): Promise<void> {
  const value = typeof text === 'string' ? text : await text()
  if (value === undefined) return
  outcome.value = (await copyText(value)) ? 'copied' : 'copyFailed'
  announce(t(`common.${outcome.value}`))
  clearTimeout(timer)
  if (outcome.value === 'copied') timer = window.setTimeout(() => (outcome.value = undefined), 2500)
}
</script>

<template>
  <button type="button" class="button" v-bind="$attrs" @click="copy">
    <AppIcon :name="outcome === 'copied' ? 'check' : 'copy'" />
    {{ t(outcome === 'copied' ? 'common.copied' : 'common.copy') }}
  </button>
  <span v-if="outcome === 'copyFailed'" class="hint">{{ t('common.copyFailed') }}</span>
</template>
