import { defineConfig } from '@playwright/test'
import { toolPath } from './scripts/tools.js'
import { CHROMIUM_ARGS } from './test/e2e/chromium.js'

export default defineConfig({
  testDir: 'test/e2e',
  // Real servers and real key derivations, which a busy machine can delay a great deal.
  timeout: 180_000,
  expect: { timeout: 60_000 },
  workers: 2,
  forbidOnly: true,
  reporter: 'list',
  use: {
    locale: 'en-US',
    timezoneId: 'UTC',
    launchOptions: { executablePath: toolPath('chromium'), args: CHROMIUM_ARGS },
  },
})
