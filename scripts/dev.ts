// Serves the page through Vite, with hot reload, in front of a server that restarts when its sources change.
// It takes the flags and variables of `readonce serve`.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer as createListener, type AddressInfo } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { Command } from 'commander'
import { createServer } from 'vite'
import { addServeCommand } from '../cli/serve.js'
import { loadConfig } from '../server/config/load.js'
import type { Sources } from '../server/config/settings.js'
import { brandPage } from '../server/http/branding.js'
import { isFailure } from '../shared/errors.js'

const SERVER_PATHS = '^/(api/|secret/|(branding\\.css|metrics|livez|readyz|versionz)$)'

async function unusedPort(): Promise<number> {
  const listener = createListener().listen(0, '127.0.0.1')
  await once(listener, 'listening')
  const { port } = listener.address() as AddressInfo
  await once(listener.close(), 'close')
  return port
}

async function startWatchedServer(address: string, flags: Sources['flags']): Promise<void> {
  const tsx = fileURLToPath(import.meta.resolve('tsx/cli'))
  const serve = ['cli/main.ts', 'serve', '--listen', address, '--enable-tls=false']
  const watcher = spawn(process.execPath, [tsx, 'watch', '--clear-screen=false', ...serve], {
    env: { ...process.env, ...flags },
    stdio: ['ignore', 'inherit', 'inherit'],
  })
  watcher.on('exit', () => process.exit())
  process.on('exit', () => watcher.kill())
  // Ctrl+C reaches the watcher by itself, and a second signal would make it kill the server.
  process.on('SIGINT', () => setTimeout(() => process.exit(), 3000))
  process.on('SIGTERM', () => process.exit())
  while (!(await fetch(`http://${address}/livez`).catch(() => false))) await sleep(100)
}

async function develop(flags: Sources['flags']): Promise<void> {
  const { config } = loadConfig({ flags })
  const backEnd = `127.0.0.1:${await unusedPort()}`
  await startWatchedServer(backEnd, flags)
  const vite = await createServer({
    clearScreen: false,
    plugins: [{ name: 'readonce-settings', transformIndexHtml: (html) => brandPage(html, config) }],
    server: {
      host: config.listen.host || true,
      port: config.listen.port,
      strictPort: true,
      proxy: { [SERVER_PATHS]: `http://${backEnd}` },
      // Vite would otherwise serve any file of the checkout, the data folder included.
      fs: { allow: ['.', '../shared', '../node_modules'] },
    },
  })
  await vite.listen()
  console.log('Open this address for hot reload, not the one that the server prints:')
  vite.printUrls()
}

const program = new Command()
addServeCommand(program, develop)
await program.parseAsync(['serve', ...process.argv.slice(2)], { from: 'user' }).catch((error: unknown) => {
  if (isFailure(error)) program.error(error.message)
  throw error
})
