// The production app, built in this process from real settings, for `inject` or a real port.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll } from 'vitest'
import { stringify } from 'yaml'
import { buildApp } from '../../server/app.js'
import { loadConfig } from '../../server/config/load.js'
import { createLog } from '../../server/log.js'
import { scratchFolder } from './processes.js'

const apps = []
afterAll(() => Promise.all(apps.map((app) => app.close())))

/** Keeps the real time, plus whatever it has been advanced by. Given `start`, it moves only when told. */
export function testClock(start = undefined) {
  let offset = 0
  return {
    now: () => (start ?? Date.now()) + offset,
    advance: (milliseconds) => void (offset += milliseconds),
  }
}

/** Loads settings as the server would in `cwd`. `customize` is the content of its customize.yaml. */
export function testConfig({ env = {}, customize = undefined, cwd = scratchFolder() } = {}) {
  if (customize) writeFileSync(join(cwd, 'customize.yaml'), stringify(customize))
  return loadConfig({ cwd, env: { ...(customize && { CUSTOMIZE: 'customize.yaml' }), ...env } }).config
}

/**
 * Everything has its production default, rate limits included, except that the log is at debug level. To
 * reopen the same data, pass `cwd` again. The app is closed after the test file, if the test has not.
 */
export async function startApp({ clock = testClock(), timeouts = {}, env = {}, ...settings } = {}) {
  const cwd = settings.cwd ?? scratchFolder()
  const config = testConfig({ ...settings, cwd, env: { LOG_LEVEL: 'debug', ...env } })
  const lines = []
  const log = createLog(config, { write: (line) => lines.push(line) })
  const app = await buildApp(config, { log, now: clock.now, timeouts })
  apps.push(app)
  return {
    app,
    config,
    clock,
    cwd,
    inject: (request) => app.inject(request),
    /** Resolves to the URL. */
    listen: () => app.listen({ host: '127.0.0.1', port: 0 }),
    logs: () => lines.map((line) => JSON.parse(line)),
    logText: () => lines.join(''),
    close: () => app.close(),
  }
}
