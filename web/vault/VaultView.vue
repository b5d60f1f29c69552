<script setup lang="ts">
import ScreenHeading from '../components/ScreenHeading.vue'
import SignInForm from './account/SignInForm.vue'
import { v } from './messages.js'
import LoadState from './parts/LoadState.vue'
import PutAside from './parts/PutAside.vue'
import { me, meError, refreshMe, token } from './session.js'
import './styles/index.css'
import VaultScreens from './VaultScreens.vue'
</script>

<template>
  <div class="vault stack" lang="en" dir="ltr">
    <div v-if="!token" class="card stack">
      <ScreenHeading :title="v('signIn.title')" icon="lock">{{ v('signIn.intro') }}</ScreenHeading>
      <SignInForm />
      <details>
        <summary>{{ v('signIn.noAccount') }}</summary>
        <div class="stack tight hint">
          <p>{{ v('signIn.ask') }}</p>
          <p>{{ v('signIn.first') }}</p>
        </div>
      </details>
    </div>
    <div v-else-if="!me" class="card stack">
      <ScreenHeading :title="v('nav.label')" />
      <LoadState :error="meError" waiting @retry="refreshMe" />
    </div>
    <PutAside v-if="me" :key="me.userId" :when="!token">
      <VaultScreens :user="me" :class="{ wide: token }" />
    </PutAside>
    <p class="hint centered">{{ v('common.serverCanRead') }}</p>
  </div>
</template>
