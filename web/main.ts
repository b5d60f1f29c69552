import { createApp } from 'vue'
import App from './App.vue'
import { startI18n } from './i18n/index.js'
import { loadSettings, settings } from './settings.js'

async function start(): Promise<void> {
  await loadSettings()
  if (settings.appIcon) document.querySelector('link[rel=icon]')?.setAttribute('href', settings.appIcon)
  await startI18n()
  createApp(App).mount('#app')
}

start().catch((error: unknown) => {
  // No messages have arrived, so this one cannot be translated.
  const message = Object.assign(document.createElement('p'), { className: 'column', role: 'alert' })
  message.dataset.testid = 'error'
  message.textContent = 'The page could not be loaded. No secret has been opened. Reload to try again.'
  document.body.replaceChildren(message)
  reportError(error)
})
