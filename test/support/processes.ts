import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'

const children = new Set()
const folders = new Set<string>()

/** Stops whatever a test file left running, and removes its scratch folders. */
export function cleanUp() {
  for (const child of children) child.kill('SIGKILL')
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 3 })
  folders.clear()
}
process.on('exit', cleanUp)

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'readonce-test-'))
  folders.add(folder)
  return folder
}

/**
 * Below the range from which the system picks ports for outgoing connections and for `listen(0)`, so that
 * nothing takes the port by chance before its server starts, or while that server restarts.
 */
export async function freePort() {
  for (;;) {
    const port = 10_000 + Math.floor(Math.random() * 22_000)
    const server = createServer().listen(port, '127.0.0.1')
    const free = await once(server, 'listening').then(Boolean, () => false)
    await new Promise((resolve) => server.close(resolve))
    if (free && port !== 10_080) return port // Browsers and fetch refuse 10080.
  }
}

/** Polls until `check` returns something truthy, and returns that. */
export async function waitFor(what, check, timeout = 60_000) {
  for (const deadline = Date.now() + timeout; Date.now() < deadline; await sleep(25)) {
    const result = await check()
    if (result) return result
  }
  throw new Error(`Gave up waiting for ${what}.`)
}

export function accepts(port) {
  const socket = connect(port, '127.0.0.1')
  return once(socket, 'connect')
    .then(Boolean, () => false)
    .finally(() => socket.destroy())
}

/** Starts a program and collects what it prints. `exited` gives its exit code, or null after a signal. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, options)
  children.add(child)
  const stdout = []
  const stderr = []
  child.stdout?.on('data', (chunk) => stdout.push(chunk))
  child.stderr?.on('data', (chunk) => stderr.push(chunk))
  child.stdin?.on('error', () => {}) // A program may exit without reading its input.
  const exited = once(child, 'close')
    .then(([code]) => code)
    .finally(() => children.delete(child))
  return {
    child,
    exited,
    stdout: () => Buffer.concat(stdout),
    stderr: () => Buffer.concat(stderr).toString(),
    output: () => Buffer.concat([...stdout, ...stderr]).toString(),
    async stop(signal = 'SIGTERM') {
      child.kill('SIGCONT')
      child.kill(signal)
      return exited
    },
  }
}

/** Runs a program to its end. */
export async function run(command, args, { input = '', ...options } = {}) {
  const program = launch(command, args, options)
  program.child.stdin.end(input)
  const code = await program.exited
  return { code, bytes: program.stdout(), stdout: program.stdout().toString(), stderr: program.stderr() }
}

/** Starts a server, and waits until it accepts connections on loopback. */
export async function launchServer(command, args, port, options = {}) {
  const program = launch(command, args, options)
  await waitFor(`${command} to listen`, () => {
    if (program.child.exitCode !== null) throw new Error(`${command} stopped:\n${program.output()}`)
    return accepts(port)
  })
  return program
}
