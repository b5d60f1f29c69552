<script setup lang="ts">
import { computed, onMounted, useTemplateRef, watch } from 'vue'
import { PART_SIZE } from '../../shared/sizes.js'
import { announce } from '../composables/announce.js'
import type { Transfer } from '../composables/transfer.js'
import { formatSize, formatWait } from '../i18n/format.js'
import { t } from '../i18n/index.js'

const { transfer, label } = defineProps<{ transfer: Transfer; label: string; cancellable?: boolean }>()
defineEmits<{ cancel: [] }>()

// This takes the place of the button that was pressed, and so takes over its focus.
const panel = useTemplateRef('panel')
onMounted(() => panel.value?.focus())

const status = computed(() => (transfer.reconnecting ? t('progress.reconnecting') : label))
const amount = computed(() =>
  transfer.total > PART_SIZE
    ? t('progress.amount', { done: formatSize(transfer.done), total: formatSize(transfer.total) })
    : '',
)
const quarter = computed(() => (amount.value ? Math.floor((4 * transfer.done) / transfer.total) : 0))
watch([status, quarter], () => announce(`${status.value} ${amount.value}`), { immediate: true })
</script>

<template>
  <div ref="panel" tabindex="-1" class="panel stack tight" data-testid="progress">
    <div class="row spread">
      <span class="label">{{ status }}</span>
      <button v-if="cancellable" type="button" class="button small" @click="$emit('cancel')">
        {{ t('common.cancel') }}
      </button>
    </div>
    <progress v-if="amount" :aria-label="label" :value="transfer.done" :max="transfer.total" />
    <progress v-else :aria-label="label" />
    <p v-if="amount" class="row spread hint">
      <span>{{ amount }}</span>
      <span v-if="transfer.secondsLeft && !transfer.reconnecting">
        {{ t('progress.left', { time: formatWait(transfer.secondsLeft) }) }}
      </span>
    </p>
  </div>
</template>
