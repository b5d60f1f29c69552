// Hostile input, given to the built program. test/server has the timeouts and the limits on storage.
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import {
  apiAt,
  expectOutcome,
  makeShare,
  NO_RATE_LIMITS,
  tally,
  times,
} from '../server/shares/support/api.js'
import { opensslEnc } from '../support/openssl.js'
import { scratchFolder } from '../support/processes.js'
import { readonce, startServer } from '../support/readonce.js'
import { customized, signIn, VAULT } from './support/settings.js'

const heapCap = (mebibytes) => `--max-old-space-size=${mebibytes}`
const MiB = 2 ** 20

describe('with its heap capped', () => {
  let api
  beforeAll(async () => {
    api = apiAt((await startServer({ env: { ...NO_RATE_LIMITS, ...VAULT, NODE_OPTIONS: heapCap(64) } })).url)
  })

  test('the server refuses deep nesting and huge headers, and goes on serving', async () => {
    const nested = (depth) => `{"x":${'['.repeat(depth)}${']'.repeat(depth)}}`
    const post = (path, body) =>
      api.send('POST', path, { body, headers: { 'content-type': 'application/json' } })
    const claim = `/api/shares/${crypto.randomUUID()}/claim`
    await expectOutcome(post('/api/create', nested(10_000_000)), '400 invalid_request')
    await expectOutcome(post('/api/create', nested(30_000)), '400 secret_missing')
    await expectOutcome(post(claim, nested(8000)), '400 invalid_request')
    await expectOutcome(post('/api/login', nested(8000)), '400 invalid_request')
    const headers = { 'x-filler': 'x'.repeat(20_000) }
    await expectOutcome(api.send('GET', '/livez', { headers }), '431 headers_too_large')
    await expectOutcome(api.get('x'.repeat(20_000)), '431 headers_too_large')
    await expectOutcome(api.get(await api.store('x')), '200')
  })

  test.each(['/api/create', '/api/login'])('%s refuses a terabyte by its declared length', async (path) => {
    const headers = { 'content-type': 'application/json', 'content-length': 2 ** 40 }
    const upload = request(api.url + path, { method: 'POST', headers }).on('error', () => {})
    upload.flushHeaders()
    expect((await once(upload, 'response'))[0].statusCode).toBe(413)
    upload.destroy()
  })

  const attachments = (list) => `OTSMeta{"attachments":[${list}]}`
  const reportPeak = `process.on('exit',()=>console.error('peak',process.resourceUsage().maxRSS))`

  test.each([
    ['a million attachments', () => attachments(Array(1e6).fill('{"name":"a"}'))],
    ['an endless name', () => attachments(`{"name":"${'n'.repeat(36 * MiB)}","data":""}`)],
    ['endless nesting', () => `OTSMeta{"x":${'['.repeat(4 * MiB)}`],
  ])('fetch does not unpack a document with %s, and hands it over as one file', async (_name, make) => {
    const document = Buffer.from(make())
    const ciphertext = opensslEnc(document, 'key').toString('base64')
    const server = await startServer()
    const id = await apiAt(server.url).store(ciphertext)
    const cwd = scratchFolder()
    const env = { NODE_OPTIONS: `${heapCap(32)} --import=data:text/javascript,${reportPeak}` }
    const { code, stderr } = await readonce(['fetch', `${server.url}/#${id}%7Ckey`], { cwd, env })
    await server.stop()
    expect(code, stderr).toBe(0)
    expect(stderr).toContain('to unpack')
    expect(readdirSync(cwd)).toEqual(['secret.txt'])
    expect(readFileSync(join(cwd, 'secret.txt')).equals(document)).toBe(true)
    // Buffers lie outside the heap. The figure is in KiB.
    expect(Number(/peak (\d+)/.exec(stderr)[1])).toBeLessThan(256 * 1024)
  })
})

// A proxy appends the address that it saw, so behind one the forgery is whatever comes before that.
describe.each([
  ['with no proxy', '', '127.0.0.1', (forged) => forged],
  ['past a proxy that is not trusted', '10.0.0.0/8', '127.0.0.1', (forged) => `${forged}, 10.0.0.1`],
  ['through a trusted proxy', '127.0.0.1', '198.51.100.1', (forged) => `${forged}, 198.51.100.1`],
])('a forged X-Forwarded-For %s', (_name, TRUST_PROXY, client, chain) => {
  const as = (address) => ({
    'x-forwarded-for': chain(address),
    'x-real-ip': address,
    forwarded: `for=${address}`,
  })
  let api
  beforeAll(async () => {
    const limits = { RATE_LIMIT_CREATE: '4', MAX_OPEN_UPLOADS: '2' }
    const metrics = customized({ metricsAllowedSubnets: ['192.0.2.0/24'] })
    const server = await startServer({ env: { ...VAULT, ...limits, ...metrics, TRUST_PROXY } })
    api = apiAt(server.url)
    return () => server.stop()
  })

  test('earns no more requests or uploads', async () => {
    const uploads = times(8, (n) => api.reserve(makeShare().upload, '', as(`192.0.2.${n}`)))
    expect(await tally(uploads)).toEqual({ 201: 2, '429 too_many_uploads': 2, '429 rate_limited': 4 })
  })

  test('does not open the metrics', async () => {
    await expectOutcome(api.send('GET', '/metrics', { headers: as('192.0.2.7') }), '404 unknown_route')
  })

  test("passes no token's subnet, and is not what the audit log records", async () => {
    const admin = await signIn(api)
    const { uuid } = await admin.add('db', 'value')
    for (const [subnet, status] of [
      ['192.0.2.0/24', 401],
      [`${client}/32`, 200],
    ]) {
      const machine = await admin.ok('POST', '/api/admin/token/add', {
        superuser: true,
        allowedSubnets: [subnet],
      })
      const headers = { ...as('192.0.2.7'), authorization: `Bearer ${machine.token}` }
      expect((await api.send('GET', `/secret/${uuid}`, { headers })).status).toBe(status)
      const events = await admin.ok('GET', '/api/admin/logs?limit=1')
      expect(events).toMatchObject([{ actor: machine.uuid, address: client }])
    }
  })
})
