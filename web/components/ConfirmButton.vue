<!-- A button for what cannot be undone. It asks in place, with the focus on the harmless answer. -->
<script setup lang="ts">
import { nextTick, ref, useId, useTemplateRef } from 'vue'
import { t } from '../i18n/index.js'
import AppIcon from './AppIcon.vue'

defineProps<{ label: string; question: string }>()
const emit = defineEmits<{ confirm: [] }>()

const id = useId()
const asking = ref(false)
const harmless = useTemplateRef<HTMLElement>('harmless')

async function ask(value: boolean): Promise<void> {
  asking.value = value
  await nextTick()
  harmless.value?.focus()
}

function confirm(): void {
  void ask(false)
  emit('confirm')
}
</script>

<template>
  <div v-if="asking" class="confirm stack tight" role="group" :aria-labelledby="id" @keydown.esc="ask(false)">
    <p :id>{{ question }}</p>
    <div class="row">
      <button type="button" class="button small danger" @click="confirm">
        <AppIcon name="trash" />{{ label }}
      </button>
      <button ref="harmless" type="button" class="button small" @click="ask(false)">
        {{ t('common.cancel') }}
      </button>
    </div>
  </div>
  <button v-else ref="harmless" type="button" class="button quiet danger" @click="ask(true)">
    <AppIcon name="trash" />{{ label }}
  </button>
</template>
