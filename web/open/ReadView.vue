<!-- Both screens come in one download: nothing may be left to fetch once the secret has been spent. -->
<script setup lang="ts">
import { route } from '../router.js'
import ClosedNotice from './ClosedNotice.vue'
import OpenView from './OpenView.vue'
import { revealed } from './revealed.js'
import RevealedView from './RevealedView.vue'
</script>

<template>
  <RevealedView v-if="route.name === 'secret' && revealed" :secret="revealed" />
  <!-- After a reload, the address is all that is left of an opened secret. -->
  <ClosedNotice v-else-if="route.name === 'secret'" />
  <OpenView v-else :key="route.href" :link="route.href" />
</template>
