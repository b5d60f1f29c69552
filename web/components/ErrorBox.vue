<!-- Shows nothing without an error. The slot adds what the failure means for the secret. -->
<script setup lang="ts">
import { describeError } from '../i18n/errors.js'
import NoticeBox from './NoticeBox.vue'

defineProps<{ error: unknown }>()
</script>

<template>
  <NoticeBox v-if="error" tone="error">{{ describeError(error) }} <slot /></NoticeBox>
</template>
