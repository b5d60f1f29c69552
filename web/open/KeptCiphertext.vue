<script setup lang="ts">
import { opensslCommand } from '../../shared/crypto/openssl.js'
import AppIcon from '../components/AppIcon.vue'
import CopyButton from '../components/CopyButton.vue'
import { t } from '../i18n/index.js'
import { download } from '../takeAway.js'

defineProps<{ ciphertext: Blob }>()

const FILE = 'secret.enc'
const command = opensslCommand(FILE)
</script>

<template>
  <section class="card stack">
    <div class="stack tight">
      <h2>{{ t('open.keptTitle') }}</h2>
      <p class="muted">{{ t('open.keptHint') }}</p>
    </div>
    <code class="panel" dir="ltr" translate="no" data-testid="openssl-command">{{ command }}</code>
    <div class="row">
      <button
        type="button"
        class="button"
        data-testid="download-ciphertext"
        @click="download(FILE, ciphertext)"
      >
        <AppIcon name="download" />{{ t('common.download') }}
      </button>
      <CopyButton :text="command" />
    </div>
  </section>
</template>
