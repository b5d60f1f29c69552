<!-- A new link and what becomes of it. The slot holds the button that leads on. -->
<script setup lang="ts">
import { computed, ref } from 'vue'
import CopyField from '../components/CopyField.vue'
import QrButton from '../components/QrButton.vue'
import ScreenHeading from '../components/ScreenHeading.vue'
import { t } from '../i18n/index.js'
import { lazy } from '../lazy.js'
import LinkStatus from '../links/LinkStatus.vue'
import { findLink, isOver } from '../links/sentLinks.js'
import type { SharedSecret } from './draft.js'

const QrCode = lazy(() => import('../components/QrCode.vue'))

const { shared } = defineProps<{ shared: SharedSecret }>()

const sent = computed(() => findLink(shared.id))
const over = computed(() => sent.value !== undefined && isOver(sent.value))
const showQr = ref(false)
</script>

<template>
  <div class="stack">
    <ScreenHeading v-if="over" :title="t('created.overTitle')" icon="gone" />
    <ScreenHeading v-else :title="t('created.title')" icon="check" tone="success">
      {{ t('created.intro') }}
    </ScreenHeading>

    <CopyField :label="t('common.link')" :value="shared.link" testid="link" :primary="!over" />
    <CopyField
      v-if="shared.passphrase && !over"
      :label="t('common.passphrase')"
      :hint="t('create.passphraseHint')"
      :value="shared.passphrase"
    />
    <LinkStatus v-if="sent" :link="sent" class="panel" live />

    <details v-if="!over">
      <summary>{{ t('created.split') }}</summary>
      <div class="stack">
        <p class="hint">{{ t('created.splitHint') }}</p>
        <CopyField :label="t('created.linkOnly')" :value="shared.linkWithoutKey" testid="link-without-key" />
        <CopyField :label="t('common.key')" :value="shared.key" testid="key" />
      </div>
    </details>

    <div class="row fill">
      <QrButton v-if="!over" v-model="showQr" />
      <slot />
    </div>
    <QrCode v-if="showQr && !over" :text="shared.link" />
  </div>
</template>
