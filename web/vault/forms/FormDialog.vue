<!-- Shows the form given to `openForm`. It is only put aside, never emptied, when the login ends. -->
<script setup lang="ts">
import { computed, nextTick, onScopeDispose, useId, useTemplateRef, watch } from 'vue'
import { announcement } from '../../composables/announce.js'
import { route } from '../../router.js'
import { reloadScreen } from '../loading.js'
import { v } from '../messages.js'
import { focusHeading, tell } from '../parts/feedback.js'
import { me, token } from '../session.js'
import { dialogForm, type Form, formText } from './form.js'
import VaultForm from './VaultForm.vue'

const id = useId()
const dialog = useTemplateRef('dialog')
const shown = computed(
  () => dialogForm.value && token.value && !(dialogForm.value.needsKey && me.value?.locked),
)

function close(): void {
  dialog.value?.close()
  dialogForm.value = undefined
}

/** The browser reports a closing later, by when the dialog may have been put aside or opened again. */
function onClosed(): void {
  if (shown.value && !dialog.value?.open) close()
}

/** It finishes even if the dialog was closed while the server was at work. */
const running = computed(() => {
  const form = dialogForm.value
  return form && { ...form, run: (values: Form['values']) => form.run(values).then(() => finish(form)) }
})

async function finish(form: Form): Promise<void> {
  if (dialogForm.value === form) close()
  tell(formText(form, 'done'))
  await reloadScreen()
  await nextTick()
  // The button that opened the dialog may have gone with its row.
  if (document.activeElement === document.body) focusHeading()
}

watch(shown, (open) => open || dialog.value?.close())
watch(
  shown,
  (open) => {
    if (!open || dialog.value?.open) return
    announcement.value = ''
    dialog.value?.showModal()
  },
  { flush: 'post' },
)
watch(route, close)
onScopeDispose(close)
</script>

<template>
  <dialog ref="dialog" class="card" :aria-labelledby="id" :aria-describedby="`${id}-intro`" @close="onClosed">
    <div v-if="running" :key="`${running.id} ${running.name}`" class="stack">
      <div class="stack tight">
        <h2 :id>{{ formText(running, 'title') }}</h2>
        <p :id="`${id}-intro`" class="muted" :hidden="!formText(running, 'intro')">
          {{ formText(running, 'intro') }}
        </p>
      </div>
      <VaultForm :form="running">
        <button type="button" class="button" @click="close">{{ v('common.cancel') }}</button>
      </VaultForm>
      <!-- The page's own live region is out of reach behind a modal dialog. -->
      <div class="visually-hidden" role="status">{{ announcement }}</div>
    </div>
  </dialog>
</template>
