import { randomBytes, randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import autocannon from 'autocannon'
import { Redis } from 'ioredis'
import { freePort, launchServer, scratchFolder } from '../support/processes.js'
import { startRedis } from '../support/redis.js'
import { benchServer, inTurns, report } from './measure.js'

const SECONDS = 4
const SECRET = randomBytes(768).toString('base64')
export const BODY = JSON.stringify({ secret: SECRET })

/** Creates and reads 1 KiB secrets over 32 connections, and checks each one. */
export async function load(url, limit = { duration: SECONDS }) {
  const prefix = new URL(url).pathname.replace(/\/$/, '')
  let [pairs, failures] = [0, 0]
  const create = {
    method: 'POST',
    path: `${prefix}/api/create`,
    headers: { 'content-type': 'application/json' },
    body: BODY,
    onResponse: (status, body, context) => (context.id = status === 201 && JSON.parse(body).secret_id),
  }
  const read = {
    method: 'GET',
    setupRequest: (request, { id }) => ({ ...request, path: `${prefix}/api/get/${id}` }),
    onResponse: (status, body) =>
      status === 200 && JSON.parse(body).secret === SECRET ? pairs++ : failures++,
  }
  const { duration, errors } = await autocannon({ url, connections: 32, requests: [create, read], ...limit })
  if (failures + errors > 0)
    throw new Error(`${failures + errors} requests failed. Are the server's rate limits off?`)
  return { pairs, perSecond: pairs / duration }
}

const contenders = (urls) =>
  Object.entries(urls).map(([name, url]) => async () => ({ [name]: (await load(url)).perSecond }))

async function startBare(redis) {
  const port = await freePort()
  const script = fileURLToPath(new URL('bare-server.ts', import.meta.url))
  const program = await launchServer(
    process.execPath,
    ['--import', 'tsx', script, String(port), redis.url],
    port,
  )
  return { ...program, url: `http://127.0.0.1:${port}` }
}

async function fill(redis, count) {
  const client = new Redis(redis.url)
  for (let stored = 0; stored < count; stored += 1000) {
    const batch = client.pipeline()
    for (let index = 0; index < 1000; index++)
      batch.set(`io.luzifer.ots:${randomUUID()}`, SECRET, 'EX', 86_400)
    await batch.exec()
  }
  client.disconnect()
}

/** With request logs, and with rate limits that count every request and refuse none. */
export function startGuarded(redis) {
  const limits = { RATE_LIMIT_CREATE: '1000000', RATE_LIMIT_READ: '1000000', MAX_OPEN_UPLOADS: '1000' }
  return benchServer({
    ...limits,
    REDIS_URL: redis.url,
    LOG_REQUESTS: 'true',
    LOG_FILE: join(scratchFolder(), 'log'),
  })
}

export async function benchApi(runs) {
  const [redis, crowded] = [await startRedis(), await startRedis()]
  await fill(crowded, 1_000_000)
  const servers = {
    bare: await startBare(redis),
    lean: await benchServer({ REDIS_URL: redis.url }),
    guarded: await startGuarded(redis),
    crowded: await startGuarded(crowded),
    mem: await benchServer({ STORAGE_TYPE: 'mem' }),
    disk: await benchServer(),
  }
  const rate = await inTurns(
    runs,
    contenders(Object.fromEntries(Object.entries(servers).map(([name, { url }]) => [name, url]))),
  )
  const row = (work, value, atLeast, baseline = rate.bare) =>
    report(work, value, 'pairs/s', { baseline, atLeast })
  row('Redis, rate limits and request logs off', rate.lean, 0.8)
  row('Redis, both on', rate.guarded, 0.55)
  row('The same with 1,000,000 stored, against none', rate.crowded, 0.9, rate.guarded)
  row('mem', rate.mem, 1)
  row('disk', rate.disk, 0.4)
  for (const server of [...Object.values(servers), redis, crowded]) await server.stop()
}

export async function benchOtherServer(runs, url) {
  const { bare, other } = await inTurns(
    runs,
    contenders({ bare: (await startBare(await startRedis())).url, other: url }),
  )
  report(url, other, 'pairs/s', { baseline: bare })
}
