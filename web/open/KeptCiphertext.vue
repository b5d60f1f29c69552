<script setup lang="ts">
import { toSource } from '../../shared/bytes.js'
import { opensslCommand } from '../../shared/crypto/openssl.js'
import AppIcon from '../components/AppIcon.vue'
import CopyButton from '../components/CopyButton.vue'
import { t } from '../i18n/index.js'
import { download } from '../takeAway.js'

const { ciphertext } = defineProps<{ ciphertext: Blob }>()

const FILE = 'secret.enc'
const command = opensslCommand(FILE)

/** The command takes base64 on one line, and `curl -d` has turned each `+` of some secrets into a space. */
async function save(): Promise<void> {
  const decoder = new TextDecoder()
  const pieces: string[] = []
  for await (const chunk of toSource(ciphertext).read())
    pieces.push(
      decoder
        .decode(chunk)
        .replace(/[\r\n]/g, '')
        .replaceAll(' ', '+'),
    )
  download(FILE, new Blob(pieces))
}
</script>

<template>
  <section class="card stack">
    <div class="stack tight">
      <h2>{{ t('open.keptTitle') }}</h2>
      <p class="muted">{{ t('open.keptHint') }}</p>
    </div>
    <code class="panel command" dir="ltr" translate="no" data-testid="openssl-command">
      <template v-for="word in command.split(' ')" :key="word"
        ><span>{{ word }}</span
        >{{ ' ' }}</template
      ></code
    >
    <div class="row">
      <button type="button" class="button" data-testid="download-ciphertext" @click="save">
        <AppIcon name="download" />{{ t('common.download') }}
      </button>
      <CopyButton :text="command" />
    </div>
  </section>
</template>
