import { once } from 'node:events'
import { get } from 'node:http'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import Fastify from 'fastify'
import { expect, onTestFinished, test, vi } from 'vitest'
import { sendError } from '../../../server/http/errors.js'
import { openShareStore, shareRoutes } from '../../../server/shares/index.js'
import { failure } from '../../../shared/errors.js'
import { PART_SIZE } from '../../../shared/sizes.js'
import { testConfig } from '../../support/app.js'
import { waitFor } from '../../support/processes.js'
import { apiAt, expectOutcome, hex32, startApi, tally, times } from './support/api.js'

const env = { STORAGE_TYPE: 'mem' }

/** The plugin alone, so that a test can watch its store and choose its guards. */
async function startPlugin(createGuards = []) {
  const config = testConfig({ env })
  const store = await openShareStore(config, { log: console, now: Date.now })
  const metrics = { created() {}, read() {}, createFailed() {}, readFailed() {} }
  const context = { config, now: Date.now, metrics, rateLimits: { create: [], read: [] } }
  const app = Fastify({ forceCloseConnections: true }).register(shareRoutes, { context, store, createGuards })
  app.setErrorHandler(sendError)
  onTestFinished(() => app.close().then(() => store.close()))
  return { store, api: apiAt(await app.listen({ host: '127.0.0.1', port: 0 })) }
}

test('HEAD spends nothing, and GET stores nothing', async () => {
  const api = await startApi({ env })
  const id = await api.store('x')
  await expectOutcome(api.send('HEAD', `/api/get/${id}`), '405')
  await expectOutcome(api.send('GET', '/api/create?secret=x'), '405 method_not_allowed')
  expect((await api.get(id)).headers.get('cache-control')).toContain('no-store')
})

test('requests that need no body ignore one, and a peek needs neither a body nor a type', async () => {
  const api = await startApi({ env })
  const share = await api.share()
  const headers = { 'content-type': 'application/json' }
  await expectOutcome(api.send('POST', `/api/shares/${share.id}/peek`), '200')
  await expectOutcome(
    api.send('POST', `/api/shares/${share.id}/peek`, { body: JSON.stringify(share.proofs) }),
    '200',
  )
  await expectOutcome(api.send('POST', `/api/get/${share.id}`, { headers, body: '{' }), '200')
  await expectOutcome(api.send('DELETE', `/api/shares/${share.id}`, { headers, token: share.owner }), '204')
})

test('a malformed peek or claim is refused, and spends nothing', async () => {
  const api = await startApi({ env })
  const share = await api.share()
  const claimWith = (body) => api.send('POST', `/api/shares/${share.id}/claim`, { body })
  for (const bad of ['', 'abc', hex32().toUpperCase(), 5, null, [hex32()]]) {
    await expectOutcome(api.peek(share.id, { link_proof: bad }), '400 invalid_request')
    await expectOutcome(share.claim(bad), '400 invalid_request')
  }
  expect((await share.claim('abc')).body.error).toContain('claim_token')
  await expectOutcome(claimWith(undefined), '400 invalid_request')
  await expectOutcome(claimWith('{'), '400 invalid_json')
  await expectOutcome(claimWith('['.repeat(20_000)), '413 too_large')
  expect((await share.receipt()).body).toMatchObject({ reads_left: 1, wrong_passphrases: 0 })
})

test('the guards stand before /api/create and /api/isWritable, and nowhere else', async () => {
  let locked = false
  const { api } = await startPlugin([async () => locked && Promise.reject(failure('login_required'))])
  await expectOutcome(api.send('GET', '/api/isWritable'), '204')
  const share = await api.begin()
  locked = true
  await expectOutcome(api.send('GET', '/api/isWritable'), '401 login_required')
  await expectOutcome(api.post('x'), '401 login_required')
  await expectOutcome(api.reserve(share.upload), '401 login_required')
  await expectOutcome(share.put(0), '204')
  await expectOutcome(api.get(share.id), '200')
})

test('parts are outside the rate limits', async () => {
  const api = await startApi({ env: { ...env, RATE_LIMIT_CREATE: '1', RATE_LIMIT_READ: '1' } })
  const share = await api.begin()
  const token = hex32()
  expect(await tally(times(5, () => share.put(0)))).toEqual({ 204: 5 })
  await share.claim(token)
  expect(await tally(times(5, () => share.part(0, token)))).toEqual({ 200: 5 })
  for (const limited of [api.post('x'), api.get(share.id), share.peek(), share.claim(), share.receipt()])
    await expectOutcome(limited, '429 rate_limited')
})

test('a slow reader of /api/get holds back the reads from the store', async () => {
  const { api, store } = await startPlugin()
  const share = await api.share({ size: 40 * PART_SIZE, fill: 'x' })
  const getPart = vi.spyOn(store, 'getPart')
  const [response] = await once(get(`${api.url}/api/get/${share.id}`), 'response')
  await sleep(1000)
  expect(getPart.mock.calls.length).toBeLessThan(20)
  expect((await json(response)).secret === share.file.toString('base64')).toBe(true)
})

test('a reader who leaves /api/get midway has spent the read, and the content is erased', async () => {
  const { api, store } = await startPlugin()
  for (const id of [
    (await api.share({ size: 20 * PART_SIZE, fill: 'x' })).id,
    await api.store('x'.repeat(2e7)),
  ]) {
    const [response] = await once(get(`${api.url}/api/get/${id}`), 'response')
    response.destroy()
    await expectOutcome(api.get(id), '404 not_found')
  }
  await waitFor('the erasure', async () => (await store.countStored()) === 0)
})

test('the OpenAPI document describes every route', async () => {
  const { paths } = (await (await startApi({ env })).send('GET', '/api/openapi.json')).body
  const operations = Object.entries(paths)
    .filter(([path]) => /^\/api\/(create|get|isWritable|shares)/.test(path))
    .flatMap(([path, methods]) => Object.keys(methods).map((method) => `${method} ${path}`))
  expect(operations).toHaveLength(11)
  const { requestBody, responses } = paths['/api/create'].post
  expect(requestBody.content['application/json'].schema.properties.upload.required).toContain('link_verifier')
  expect(responses[507].description).toBe('storage_full')
  expect(paths['/api/shares/{id}/parts/{index}'].get.responses[200].content).toHaveProperty([
    'application/octet-stream',
  ])
})
