<!-- Shows nothing without an error. -->
<script setup lang="ts">
import NoticeBox from '../../components/NoticeBox.vue'
import { describeFailure } from '../messages.js'

defineProps<{ error: unknown }>()
</script>

<template>
  <NoticeBox v-if="error" tone="error">{{ describeFailure(error) }}</NoticeBox>
</template>
