<script setup lang="ts">
import { t } from '../i18n/index.js'
import { settings } from '../settings.js'
import AppIcon from './AppIcon.vue'

const shown = defineModel<boolean>({ required: true })
</script>

<template>
  <button
    v-if="!settings.disableQRSupport"
    type="button"
    class="button"
    :aria-expanded="shown"
    @click="shown = !shown"
  >
    <AppIcon name="qr" />{{ t('common.qr') }}
  </button>
</template>
