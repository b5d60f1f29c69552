<script setup lang="ts">
import { ref, useId, useTemplateRef } from 'vue'
import AppIcon from '../components/AppIcon.vue'
import FileLabel from '../components/FileLabel.vue'
import { announce } from '../composables/announce.js'
import { useWindowEvent } from '../composables/events.js'
import { formatSize, isolate } from '../i18n/format.js'
import { t } from '../i18n/index.js'
import { settings } from '../settings.js'

const { files } = defineProps<{ files: File[] }>()
const emit = defineEmits<{ add: [files: File[]]; remove: [index: number] }>()

const hint = useId()
const input = useTemplateRef('input')
const button = useTemplateRef('button')
const dragging = ref(false)

function add(list?: FileList | null): void {
  const added = [...(list ?? [])]
  if (added.length === 0) return
  emit('add', added)
  announce(
    `${t('common.files')}: ${added
      .map(({ name }) => name)
      .slice(0, 5)
      .join(', ')}`,
  )
}

function pick(event: Event): void {
  const field = event.target as HTMLInputElement
  add(field.files)
  field.value = ''
}

function remove(index: number): void {
  emit('remove', index)
  button.value?.focus()
}

// The whole window takes a drop: one that missed would replace the page with the file.
useWindowEvent('dragover', (event) => {
  dragging.value = Boolean(event.dataTransfer?.types.includes('Files'))
  if (dragging.value) event.preventDefault()
})
useWindowEvent('dragleave', () => (dragging.value = false))
useWindowEvent('drop', (event) => {
  dragging.value = false
  if (event.dataTransfer?.files.length) event.preventDefault()
  add(event.dataTransfer?.files)
})
useWindowEvent('paste', (event) => {
  const { files, types = [] } = event.clipboardData ?? ({} as Partial<DataTransfer>)
  // Office programs put a picture of the copied text beside the text itself.
  if (!files?.length || (types.includes('text/plain') && types.includes('text/html'))) return
  event.preventDefault()
  add(files)
})
</script>

<template>
  <div class="stack tight">
    <div :class="['dropzone row', { active: dragging }]">
      <input
        ref="input"
        type="file"
        multiple
        class="visually-hidden"
        tabindex="-1"
        aria-hidden="true"
        :accept="settings.acceptedFileTypes || undefined"
        data-testid="file-input"
        @change="pick"
      />
      <button
        ref="button"
        type="button"
        class="button small"
        :aria-describedby="hint"
        @click="input?.click()"
      >
        <AppIcon name="plus" />{{ t('create.addFiles') }}
      </button>
      <span :id="hint" class="hint">
        {{ t('create.dropHint', { size: formatSize(settings.maxAttachmentSizeTotal) }) }}
      </span>
    </div>
    <ul v-if="files.length > 0" class="list" :aria-label="t('common.files')">
      <li v-for="(file, index) in files" :key="index" class="file">
        <FileLabel :name="file.name" :size="file.size" />
        <button
          type="button"
          class="button quiet"
          :aria-label="t('create.remove', { file: isolate(file.name) })"
          @click="remove(index)"
        >
          <AppIcon name="close" />
        </button>
      </li>
    </ul>
  </div>
</template>
