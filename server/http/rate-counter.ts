import type { Cluster, Redis } from 'ioredis'
import type { Clock } from '../context.js'

export const WINDOW = 60_000

const MAX_CLIENTS = 50_000
/** Short, because the store's own wait for a hung Redis comes on top. */
const REDIS_PATIENCE = 400
const REDIS_REST = 1000

const COUNT_SCRIPT = `
  local count = redis.call('INCRBY', KEYS[1], ARGV[1])
  local left = redis.call('PTTL', KEYS[1])
  if left < 0 then
    left = ${WINDOW}
    redis.call('PEXPIRE', KEYS[1], left)
  end
  return {count, left}`

type Counted = (error: null, result: { current: number; ttl: number }) => void

/** Counts a request under `key`, and reports the count so far and the milliseconds left in its window. */
export type Counter = (key: string, done: Counted) => void

export function countInMemory(now: Clock): Counter {
  // In order of creation, which is also the order of expiry.
  const windows = new Map<string, { count: number; endsAt: number }>()
  return (key, done) => {
    const time = now()
    let window = windows.get(key)
    if (!window || window.endsAt <= time) {
      for (const [oldest, { endsAt }] of windows) {
        if (endsAt > time && windows.size < MAX_CLIENTS) break
        windows.delete(oldest)
      }
      window = { count: 0, endsAt: time + WINDOW }
      windows.set(key, window)
    }
    done(null, { current: ++window.count, ttl: window.endsAt - time })
  }
}

/**
 * Requests of one client that arrive together share one command. While Redis is down, slow or full, the
 * `fallback` counts instead, so that the limit neither lapses nor becomes the reason for a failure.
 */
export function countInRedis(redis: Redis | Cluster, prefix: string, fallback: Counter): Counter {
  let batches = new Map<string, Counted[]>()
  let restUntil = 0

  function send(key: string, batch: Counted[]): void {
    function giveUp(): void {
      restUntil = performance.now() + REDIS_REST
      for (const done of batch.splice(0)) fallback(key, done)
    }
    const timer = setTimeout(giveUp, REDIS_PATIENCE)
    // The braces keep these keys apart from secrets, which ots finds by `<prefix>:*`.
    void redis.eval(COUNT_SCRIPT, 1, `{${prefix}:rate:${key}}`, batch.length, (error, result) => {
      clearTimeout(timer)
      if (error) return giveUp()
      const [count, ttl] = result as [number, number]
      const before = count - batch.length
      batch.splice(0).forEach((done, index) => done(null, { current: before + index + 1, ttl }))
    })
  }

  function flush(): void {
    const full = batches
    batches = new Map()
    for (const [key, batch] of full) send(key, batch)
  }

  return (key, done) => {
    if (redis.status !== 'ready' || performance.now() < restUntil) return fallback(key, done)
    if (batches.size === 0) setImmediate(flush)
    const batch = batches.get(key)
    if (batch) batch.push(done)
    else batches.set(key, [done])
  }
}
