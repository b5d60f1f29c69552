<script setup lang="ts">
import { collect, toSource } from '../../shared/bytes.js'
import { rearmor } from '../../shared/crypto/armor.js'
import { opensslCommand } from '../../shared/crypto/openssl.js'
import AppIcon from '../components/AppIcon.vue'
import CopyButton from '../components/CopyButton.vue'
import { t } from '../i18n/index.js'
import { download } from '../takeAway.js'

const { ciphertext } = defineProps<{ ciphertext: Blob }>()

const FILE = 'secret.enc'
const command = opensslCommand(FILE)

async function save(): Promise<void> {
  // What is too damaged to be tidied for openssl is still worth having as it is.
  const pieces = await collect(rearmor(toSource(ciphertext))).catch(() => [ciphertext])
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
    <div class="row fill">
      <button type="button" class="button" data-testid="download-ciphertext" @click="save">
        <AppIcon name="download" />{{ t('common.download') }}
      </button>
      <CopyButton :text="command" />
    </div>
  </section>
</template>
