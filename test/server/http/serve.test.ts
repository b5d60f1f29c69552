// The built program, as an operator starts and stops it.
import { X509Certificate } from 'node:crypto'
import { readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { toolPath } from '../../../scripts/tools.js'
import { OPTIONS, flagOf } from '../../../server/config/options.js'
import { makeCertificates } from '../../support/certificates.js'
import { accepts, launch, run, scratchFolder, waitFor } from '../../support/processes.js'
import { isolatedEnv, MAIN, readonce, startServer } from '../../support/readonce.js'
import { createHead, openSocket } from './sockets.js'

const printed = (program, pattern) => waitFor(String(pattern), () => pattern.exec(program.output()))
const getOverTls = async (port, caFile) =>
  (
    await run(toolPath('curl'), [
      '-sS',
      '--noproxy',
      '*',
      '--cacert',
      caFile,
      `https://127.0.0.1:${port}/livez`,
    ])
  ).stdout

test('it prints the address that it got, in a log of JSON lines', async () => {
  const options = { env: isolatedEnv(), cwd: scratchFolder() }
  const server = launch(process.execPath, [MAIN, 'serve', '--listen', 'localhost:0'], options)
  const [url, port] = await printed(server, /http:\/\/localhost:(\d+)/)
  for (const each of [url, `http://127.0.0.1:${port}`])
    expect((await fetch(`${each}/livez`)).status).toBe(200)
  expect(await server.stop()).toBe(0)
  const lines = server.output().trim().split('\n')
  expect(lines.map((line) => JSON.parse(line).route).filter(Boolean)).toEqual(['/livez', '/livez'])
})

test('on a terminal the log is plain text', async () => {
  const command = `exec "${process.execPath}" "${MAIN}" serve --listen 127.0.0.1:0`
  const terminal = launch(toolPath('script'), ['-qec', command, '/dev/null'], {
    env: isolatedEnv(),
    cwd: scratchFolder(),
  })
  await printed(terminal, /INFO.*is listening at/)
  terminal.child.stdin.write('\x03')
  expect(await terminal.exited).toBe(0)
  expect(terminal.output()).not.toContain('"level"')
})

test('LOG_FILE takes the log, privately, and the address is still shown', async () => {
  const LOG_FILE = join(scratchFolder(), 'logs', 'readonce.log')
  const server = await startServer({ env: { LOG_FILE } })
  await fetch(`${server.url}/livez`)
  await server.stop()
  expect(readFileSync(LOG_FILE, 'utf8')).toContain('"route":"/livez"')
  expect(statSync(LOG_FILE).mode & 0o777).toBe(0o600)
  expect([server.stdout().length, server.stderr()]).toEqual([0, expect.stringContaining(server.url)])
})

test('a boolean flag takes =false, and beats .env, whose unknown names warn', async () => {
  const cwd = scratchFolder()
  writeFileSync(join(cwd, '.env'), 'LOG_REQUESTS=true\nSECRET_EXPIRY=1h\nLOG_LEVLE=debug')
  const server = await startServer({ cwd, args: ['--log-requests=false'] })
  expect((await (await fetch(`${server.url}/api/settings`)).json()).maxExpiry).toBe(3600)
  await server.stop()
  expect(server.output()).toContain('Did you mean LOG_LEVEL?')
  expect(server.output()).not.toContain('/api/settings')
})

test('--help names every setting', async () => {
  const { stdout } = await readonce(['serve', '--help'])
  for (const [name, { noFlag }] of Object.entries(OPTIONS))
    expect(stdout).toContain(noFlag ? name : flagOf(name))
})

test('a start that fails says why in one line', async () => {
  const { port, stop } = await startServer()
  const [one, other] = [makeCertificates(), makeCertificates()]
  for (const [args, message] of [
    [['--secret-expiry', 'soon'], /--secret-expiry must be a number of seconds/],
    [['--listen', `127.0.0.1:${port}`], /address already in use/],
    [['--data-dir', join(MAIN, 'data')], /Cannot open .*main\.js/],
    [['--log-file', join(MAIN, 'log')], /named by LOG_FILE, cannot be written/],
    [['--enable-tls', '--cert-file', one.certFile, '--key-file', other.keyFile], /its own unencrypted key/],
  ]) {
    const { code, stderr } = await readonce(['serve', '--listen', '127.0.0.1:0', ...args])
    expect([code, stderr.trim().split('\n')]).toEqual([1, [expect.stringMatching(message)]])
  }
  await stop()
})

test("it serves HTTPS with ots's flags", async () => {
  const { caFile, certFile, keyFile } = makeCertificates()
  const server = await startServer({ args: ['--enable-tls', '--cert-file', certFile, '--key-file', keyFile] })
  expect(await getOverTls(server.port, caFile)).toBe('{"success":true}')
  expect(await server.stop()).toBe(0)
})

test('a missing pair is self-signed for a year, and kept', async () => {
  const folder = scratchFolder()
  const env = { TLS_CERT_FILE: join(folder, 'cert.pem'), TLS_KEY_FILE: join(folder, 'key.pem') }
  await (await startServer({ env })).stop()
  const pem = readFileSync(env.TLS_CERT_FILE, 'utf8')
  const { validFrom, validTo } = new X509Certificate(pem)
  expect((Date.parse(validTo) - Date.parse(validFrom)) / 86_400_000).toBeCloseTo(365, 1)
  expect(statSync(env.TLS_KEY_FILE).mode & 0o777).toBe(0o600)

  const again = await startServer({ env })
  expect(await getOverTls(again.port, env.TLS_CERT_FILE)).toBe('{"success":true}')
  expect(readFileSync(env.TLS_CERT_FILE, 'utf8')).toBe(pem)
  await again.stop()
})

test('a stop takes no new connection, finishes the request under way, and keeps its secret', async () => {
  const server = await startServer()
  const [unused, busy] = [await openSocket(server.url), await openSocket(server.url)]
  const body = '{"secret":"late"}'
  busy.socket.write(createHead(body.length, 'Expect: 100-continue'))
  await waitFor('the request to begin', busy.received)

  // Under npm, a signal to the process group arrives twice.
  server.child.kill('SIGINT')
  const exited = server.stop()
  await waitFor('the port to close', async () => !(await accepts(server.port)))
  await unused.closed
  busy.socket.write(body)
  const [, id] = /"secret_id":"(.*?)"/.exec(await busy.closed)
  expect(await exited).toBe(0)

  const next = await startServer({ dataDir: server.dataDir })
  expect((await (await fetch(`${next.url}/api/get/${id}`)).json()).secret).toBe('late')
  await next.stop()
})
