<script setup lang="ts">
import { ref } from 'vue'
import type { ReceivedFile } from '../../shared/client/types.js'
import { safeFileName } from '../../shared/files.js'
import AppIcon from '../components/AppIcon.vue'
import FileLabel from '../components/FileLabel.vue'
import NoticeBox from '../components/NoticeBox.vue'
import ScreenHeading from '../components/ScreenHeading.vue'
import { t } from '../i18n/index.js'
import { lazy } from '../lazy.js'
import { settings } from '../settings.js'
import { download } from '../takeAway.js'
import type { RevealedSecret } from './revealed.js'
import SecretText from './SecretText.vue'

const SaveToVault = lazy(() => import('../vault/SaveToVault.vue'))

const { secret } = defineProps<{ secret: RevealedSecret }>()

const savingToVault = ref(false)

function markSaved(file: ReceivedFile): void {
  secret.saved.add(file)
}

function save(file: ReceivedFile): void {
  download(safeFileName(file.name), file.content)
  markSaved(file)
}
</script>

<template>
  <div class="card stack">
    <ScreenHeading :title="t('revealed.title')" icon="unlock" tone="success">{{
      t('revealed.intro')
    }}</ScreenHeading>
    <NoticeBox v-if="!secret.encrypted" tone="warning">{{ t('revealed.unencrypted') }}</NoticeBox>
    <NoticeBox v-if="secret.asFile">{{ t('revealed.asFile') }}</NoticeBox>

    <SecretText v-if="secret.text || secret.files.length === 0" :text="secret.text" />

    <section v-if="secret.files.length > 0" class="field">
      <h2 class="label">{{ t('common.files') }}</h2>
      <ul class="list">
        <li v-for="(file, index) in secret.files" :key="index" class="file">
          <button type="button" class="download" data-testid="attachment" @click="save(file)">
            <FileLabel :name="safeFileName(file.name)" :size="file.size" />
            <span class="button small">
              <AppIcon :name="secret.saved.has(file) ? 'check' : 'download'" />
              <span class="roomy">{{
                t(secret.saved.has(file) ? 'revealed.saved' : 'common.download')
              }}</span>
            </span>
          </button>
        </li>
      </ul>
    </section>

    <template v-if="settings.vault">
      <SaveToVault v-if="savingToVault" :secret @saved="markSaved" @close="savingToVault = false" />
      <div v-else class="row">
        <button type="button" class="button" data-testid="save-to-vault" @click="savingToVault = true">
          <AppIcon name="lock" />{{ t('revealed.toVault') }}
        </button>
      </div>
    </template>
  </div>
</template>
