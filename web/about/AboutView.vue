<script setup lang="ts">
import AppIcon from '../components/AppIcon.vue'
import ScreenHeading from '../components/ScreenHeading.vue'
import { t } from '../i18n/index.js'

const STEPS = { encrypt: 'lock', send: 'mail', read: 'trash' } as const
</script>

<template>
  <div class="card stack">
    <ScreenHeading :title="t('nav.about')" />
    <ol class="steps stack">
      <li v-for="(icon, step) in STEPS" :key="step">
        <span class="badge"><AppIcon :name="icon" /></span>
        <div>
          <h2>{{ t(`about.${step}Title`) }}</h2>
          <p class="muted">{{ t(`about.${step}`) }}</p>
        </div>
      </li>
    </ol>
  </div>
</template>
