<script setup lang="ts">
import { ref, shallowRef, watch } from 'vue'
import { failure } from '../../shared/errors.js'
import ErrorBox from '../components/ErrorBox.vue'
import ScreenHeading from '../components/ScreenHeading.vue'
import { t } from '../i18n/index.js'
import { settings } from '../settings.js'
import { SignInToCreate } from '../vaultParts.js'
import CreatedPanel from './CreatedPanel.vue'
import CreateForm from './CreateForm.vue'
import { draft } from './draft.js'

const needsLogin = Boolean(settings.requireLoginToCreate)
const headers = shallowRef<Record<string, string>>()
const access = ref<'granted' | 'denied' | 'unreachable'>()

async function checkAccess(): Promise<void> {
  const asked = headers.value
  access.value = undefined
  if (needsLogin && !asked) return
  // A redirect is a proxy's way to its login page.
  const reply = await fetch('api/isWritable', { headers: asked, redirect: 'manual' }).catch(() => undefined)
  if (asked !== headers.value) return
  if (!reply || reply.status === 429 || reply.status >= 500) access.value = 'unreachable'
  else access.value = reply.status === 204 ? 'granted' : 'denied'
}
watch(headers, checkAccess, { immediate: true })

function onRefused(): void {
  if (needsLogin) access.value = 'denied'
}
</script>

<template>
  <SignInToCreate v-if="needsLogin" :refused="access === 'denied'" @headers="headers = $event" />

  <CreatedPanel v-if="draft.shared" :shared="draft.shared" class="card">
    <button type="button" class="button" @click="draft.shared = undefined">{{ t('nav.create') }}</button>
  </CreatedPanel>
  <CreateForm v-else-if="access === 'granted'" :headers @refused="onRefused" />
  <div v-else-if="access === 'denied'" class="card" data-testid="read-only">
    <ScreenHeading :title="t('create.readOnlyTitle')" icon="lock" home>{{
      t('create.readOnly')
    }}</ScreenHeading>
  </div>
  <div v-else-if="access === 'unreachable'" class="card stack">
    <ScreenHeading :title="t('create.title')" home />
    <ErrorBox :error="failure('unreachable')" />
    <button type="button" class="button primary large" @click="checkAccess">{{ t('common.retry') }}</button>
  </div>
</template>
