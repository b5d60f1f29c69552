// Outages as the built program meets them. test/server has each store's own cases.
import { once } from 'node:events'
import { request } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { beforeAll, describe, expect, test } from 'vitest'
import { PART_SIZE } from '../../shared/sizes.js'
import { apiAt, expectOutcome, hex32, NO_RATE_LIMITS, tally, times } from '../server/shares/support/api.js'
import { startInspectedRedis } from '../server/shares/support/redis.js'
import { startPostgres } from '../support/postgres.js'
import { accepts, waitFor } from '../support/processes.js'
import { startServer } from '../support/readonce.js'
import { startRedis } from '../support/redis.js'
import { startLink } from './support/link.js'
import { DURABLE, untilReady } from './support/rigs.js'
import { signIn, VAULT } from './support/settings.js'

const UNAVAILABLE = '503 storage_unavailable'

/**
 * Every reply must be a 503. A busy machine can only add to the time that they take, while a timeout that is too
 * long makes every outage slow. So the bound has to hold in one of several outages.
 */
async function expectQuickRefusals(api, breakStore, requests) {
  let quickest = Infinity
  for (let round = 0; round < 8 && quickest >= 3000; round++) {
    const mend = await breakStore()
    const start = performance.now()
    const replies = [...requests(), api.send('GET', '/readyz')]
    const outcomes = await tally(replies)
    quickest = Math.min(quickest, performance.now() - start)
    await expectOutcome(api.send('GET', '/livez'), '200').finally(mend)
    expect(outcomes).toEqual({ [UNAVAILABLE]: replies.length })
    await untilReady(api)
  }
  expect(quickest).toBeLessThan(3000)
}

describe('Redis', () => {
  let redis, api
  const restart = async () => (redis = await startRedis({ args: DURABLE, port: redis.port, dir: redis.dir }))

  test('may be down at the start, and one that may evict keys is warned of when it comes', async () => {
    redis = await startRedis()
    await redis.stop()
    const server = await startServer({ env: { REDIS_URL: redis.url } })
    await expectOutcome(apiAt(server.url).post('x'), UNAVAILABLE)
    redis = await startRedis({ port: redis.port, args: ['--maxmemory-policy', 'allkeys-lru'] })
    await untilReady(server)
    await apiAt(server.url).store('x')
    await waitFor('the warning', () => server.output().includes('may evict unread secrets'))
    await server.stop()
  })

  test.each([
    ['down', () => redis.stop('SIGKILL').then(() => restart)],
    ['hung', () => redis.child.kill('SIGSTOP') && (() => redis.child.kill('SIGCONT'))],
  ])(
    'being %s gives 503 within three seconds, rate limits and all, and spends nothing',
    async (_how, fault) => {
      redis = await startRedis({ args: DURABLE })
      const server = await startServer({ env: { REDIS_URL: redis.url } })
      await untilReady((api = apiAt(server.url)))
      const [id, share, token] = [await api.store('x'), await api.share(), hex32()]
      const requests = () => [api.post('x'), api.get(id), share.peek(), share.claim(token), share.receipt()]
      await expectQuickRefusals(api, fault, requests)
      expect(await tally([api.get(id), share.claim(token)])).toEqual({ 200: 2 })
      await server.stop()
    },
  )

  test('that resumes just after the first 503 spends nothing for those who asked during the stall', async () => {
    const link = await startLink((await startInspectedRedis()).port)
    const server = await startServer({
      env: { ...NO_RATE_LIMITS, REDIS_URL: `redis://127.0.0.1:${link.port}` },
    })
    await untilReady((api = apiAt(server.url)))
    const ids = await Promise.all(times(10, () => api.store('x')))
    await api.get(await api.store('x')) // Loads the script, so that a late one can run.

    link.stall()
    const reads = ids.map((id, index) => sleep(index * 200).then(() => api.get(id)))
    await reads[0]
    await sleep(50)
    link.mend()
    const replies = await Promise.all(reads)
    await untilReady(api)
    const refused = ids.filter((_id, index) => replies[index].status !== 200)
    expect(await tally(refused.map(api.get))).toEqual({ 200: refused.length })
    await server.stop()
  })
})

describe('PostgreSQL', () => {
  let postgres, api, admin, uuid
  beforeAll(async () => {
    postgres = await startPostgres()
    const server = await startServer({ env: { ...VAULT, DATABASE_URL: await postgres.createDatabase() } })
    admin = await signIn((api = apiAt(server.url)))
    uuid = (await admin.add('db', 'first')).uuid
    return () => server.stop().then(postgres.stop)
  })

  test.each([
    ['down', () => postgres.stop().then(() => postgres.start)],
    ['hung', () => postgres.freeze()],
  ])('being %s gives 503 within three seconds, and no write is made later', async (_how, fault) => {
    const read = () => admin.send('GET', `/secret/${uuid}`)
    const write = () => admin.send('POST', `/secret/${uuid}/contents`, { body: 'late' })
    await expectQuickRefusals(api, fault, () => [...times(10, read), ...times(10, write)])
    expect((await read()).bytes.toString()).toBe('first')
  })
})

test('a graceful stop lets an upload and a download that are under way finish', async () => {
  const server = await startServer()
  const api = apiAt(server.url)
  // More than the sockets between the two can buffer.
  const [leaving, arriving] = [
    await api.share({ size: 12 * PART_SIZE }),
    await api.begin({ size: PART_SIZE }),
  ]
  const [part] = arriving.parts
  const headers = { 'x-share-token': arriving.owner, 'content-length': part.length }
  const upload = request(`${api.url}/api/shares/${arriving.id}/parts/0`, { method: 'PUT', headers })
  const uploaded = once(upload, 'response')
  await new Promise((resolve) => upload.write(part.subarray(0, 500_000), resolve))
  const [download] = await once(request(`${api.url}/api/get/${leaving.id}`).end(), 'response')

  const stopped = server.stop()
  await waitFor('the port to close', async () => !(await accepts(server.port)))
  upload.end(part.subarray(500_000))
  expect((await uploaded)[0].resume().statusCode).toBe(204)
  expect(JSON.parse(await buffer(download)).secret === leaving.file.toString('base64')).toBe(true)
  expect(await stopped).toBe(0)

  await startServer({ port: server.port, dataDir: server.dataDir })
  await untilReady(api)
  await expectOutcome(api.get(leaving.id), '404 not_found')
  expect((await api.get(arriving.id)).body.secret === arriving.file.toString('base64')).toBe(true)
})
