import { createHash, randomBytes } from 'node:crypto'
import { Redis } from 'ioredis'
import { startRedis } from '../support/redis.js'
import { BODY, load, startGuarded } from './api.js'
import { postSecret, report } from './measure.js'

// The server cannot tell these from real proofs and parts, and they spare a key derivation for each share.
const PROOF = randomBytes(32)
const VERIFIER = createHash('sha256').update(PROOF).digest('hex')
const SIZE = 768

async function call(method, url, token, body) {
  const reply = await fetch(url, { method, body, headers: token && { 'x-share-token': token } })
  if (!reply.ok) throw new Error(`${method} failed with ${reply.status}.`)
  return reply.text()
}

async function sendShare(url) {
  const upload = { size: SIZE, link_verifier: VERIFIER, read_verifier: VERIFIER }
  const { secret_id, owner_token } = JSON.parse(
    await call('POST', `${url}/api/create`, undefined, JSON.stringify({ upload })),
  )
  const share = `${url}/api/shares/${secret_id}`
  await call('PUT', `${share}/parts/0`, owner_token, randomBytes(SIZE + 32))
  return share
}

async function readShare(share) {
  const [proof, token] = [PROOF, randomBytes(32)].map((bytes) => bytes.toString('hex'))
  await call('POST', `${share}/peek`, undefined, JSON.stringify({ link_proof: proof }))
  await call(
    'POST',
    `${share}/claim`,
    undefined,
    JSON.stringify({ link_proof: proof, read_proof: proof, claim_token: token }),
  )
  await call('GET', `${share}/parts/0`, token)
  await call('DELETE', `${share}/claim`, token)
}

/** What a deployment is sized from: Redis's memory for each secret, and secrets for each second of a core. */
export async function benchSizing() {
  const redis = await startRedis()
  const client = new Redis(redis.url)
  const info = async (name) => Number(new RegExp(`^${name}:(.*)`, 'm').exec(await client.info())[1])
  const redisSeconds = async () => (await info('used_cpu_user')) + (await info('used_cpu_sys'))
  const start = () => startGuarded(redis)

  let server = await start()
  const idle = (await server.finish()).cpuSeconds

  async function repeat(count, work) {
    let started = 0
    await Promise.all(
      Array.from({ length: 32 }, async () => {
        while (started++ < count) await work()
      }),
    )
  }
  async function bytesEach(count, work) {
    const before = await info('used_memory')
    await repeat(count, work)
    return ((await info('used_memory')) - before) / count
  }
  async function perCoreSecond(name, work) {
    server = await start()
    const before = await redisSeconds()
    const count = await work()
    report(`${name}, for each core of Redis`, count / ((await redisSeconds()) - before), 'secrets/s')
    report(
      `${name}, for each core of the server`,
      count / ((await server.finish()).cpuSeconds - idle),
      'secrets/s',
    )
  }

  server = await start()
  report(
    'A waiting plain secret of 1 KiB',
    await bytesEach(10_000, () => postSecret(server.url, BODY)),
    'bytes',
  )
  report('A waiting share of the same size', await bytesEach(10_000, () => sendShare(server.url)), 'bytes')
  report(
    'The receipt of a read share',
    await bytesEach(10_000, async () => readShare(await sendShare(server.url))),
    'bytes',
  )
  await server.stop()
  await perCoreSecond('Plain secrets', async () => (await load(server.url, { amount: 200_000 })).pairs)
  await perCoreSecond('Shares', () =>
    repeat(10_000, async () => readShare(await sendShare(server.url))).then(() => 10_000),
  )
  client.disconnect()
  await redis.stop()
}
