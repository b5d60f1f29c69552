import { Redis } from 'ioredis'
import { expect, test } from 'vitest'
import { startApp, testClock } from '../../support/app.js'
import { waitFor } from '../../support/processes.js'
import { startRedis } from '../../support/redis.js'

const UNKNOWN = '/api/get/00000000-0000-4000-8000-000000000000'

function create(server, remoteAddress = '192.0.2.1', forwardedFor = undefined) {
  const headers = forwardedFor ? { 'x-forwarded-for': forwardedFor } : {}
  return server.inject({
    method: 'POST',
    url: '/api/create',
    payload: { secret: 'a' },
    remoteAddress,
    headers,
  })
}

async function statuses(server, ...clients) {
  const seen = []
  for (const client of clients) seen.push((await create(server, ...[client].flat())).statusCode)
  return seen
}

async function startOnRedis(redis, limit) {
  const server = await startApp({ env: { REDIS_URL: redis.url, RATE_LIMIT_CREATE: limit } })
  await waitFor('Redis', async () => (await server.inject('/readyz')).statusCode === 200)
  return server
}

test('a client past its limit is told when to return, and may then', async () => {
  const server = await startApp({
    env: { RATE_LIMIT_CREATE: '2', RATE_LIMIT_READ: '1' },
    clock: testClock(1e12),
  })
  expect(await statuses(server, '192.0.2.1', '192.0.2.1', '192.0.2.2')).toEqual([201, 201, 201])
  server.clock.advance(20_000)
  const refused = await create(server)
  expect([refused.statusCode, refused.json().code, refused.headers['retry-after']]).toEqual([
    429,
    'rate_limited',
    '40',
  ])

  const read = async () => (await server.inject({ url: UNKNOWN, remoteAddress: '192.0.2.1' })).json().code
  expect([await read(), await read()]).toEqual(['not_found', 'rate_limited'])
  server.clock.advance(40_000)
  expect((await create(server)).statusCode).toBe(201)
})

test('0 turns a limit off', async () => {
  const server = await startApp({ env: { RATE_LIMIT_CREATE: '0', STORAGE_TYPE: 'mem' } })
  expect(new Set(await statuses(server, ...Array(130).fill('192.0.2.1')))).toEqual(new Set([201]))
})

test('one IPv6 network is one client, and so are both spellings of an IPv4 address', async () => {
  const server = await startApp({ env: { RATE_LIMIT_CREATE: '1' } })
  expect(await statuses(server, '2001:db8::1', '2001:db8::2', '2001:db8:0:1::1')).toEqual([201, 429, 201])
  expect(await statuses(server, '192.0.2.1', '::ffff:192.0.2.1')).toEqual([201, 429])
})

test.each(['', '10.0.0.0/8'])(
  'a forged X-Forwarded-For changes nothing (TRUST_PROXY=%s)',
  async (TRUST_PROXY) => {
    const server = await startApp({ env: { RATE_LIMIT_CREATE: '1', TRUST_PROXY } })
    expect(await statuses(server, ['192.0.2.1', '192.0.2.8'], ['192.0.2.1', '192.0.2.9'])).toEqual([201, 429])
    expect(server.logText()).not.toMatch(/192\.0\.2\.[89]/)
  },
)

test('behind a trusted proxy, the client is whom the proxy saw', async () => {
  const server = await startApp({ env: { RATE_LIMIT_CREATE: '1', TRUST_PROXY: '10.0.0.0/8' } })
  const chains = ['192.0.2.1', '192.0.2.2', '192.0.2.9, 192.0.2.1']
  expect(await statuses(server, ...chains.map((chain) => ['10.0.0.1', chain]))).toEqual([201, 201, 429])
})

test("servers on one Redis share one exact allowance, in keys that expire and are not ots's", async () => {
  const redis = await startRedis()
  const servers = [await startOnRedis(redis, '7'), await startOnRedis(redis, '7')]
  const replies = await Promise.all(Array.from({ length: 20 }, (_, index) => create(servers[index % 2])))
  expect(replies.map((reply) => reply.statusCode).sort()).toEqual([
    ...Array(7).fill(201),
    ...Array(13).fill(429),
  ])

  const client = new Redis(redis.url)
  expect(await client.keys('io.luzifer.ots:*')).toHaveLength(7)
  expect(await client.pttl('{io.luzifer.ots:rate:create:192.0.2.1}')).toBeGreaterThan(0)
  client.disconnect()
})

test.each(['SIGKILL', 'SIGSTOP'])(
  'after Redis gets %s, the store fails and the limit still holds',
  async (signal) => {
    const redis = await startRedis()
    const server = await startOnRedis(redis, '1')
    redis.child.kill(signal)
    const { code, error } = (await create(server)).json()
    expect(code).toBe('storage_unavailable')
    expect(error).not.toMatch(/ECONN|stream|command/i)
    expect((await create(server)).json().code).toBe('rate_limited')
    await redis.stop('SIGKILL')
  },
)
