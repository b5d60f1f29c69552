// A primary, its replica and a sentinel, with two servers under load. docs/storage.md says what should hold.
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { startReplicated, startSentinel } from '../server/shares/support/redis.js'
import { waitFor } from '../support/processes.js'
import { startRedis } from '../support/redis.js'
import { startServers } from './support/rigs.js'
import { runTrial } from './support/trial.js'

/** Kills the primary. If there is a `lag`, the replica is first cut off from it for as long as that takes. */
async function failOver(waitReplicas, lag = undefined) {
  const { primary, replica } = await startReplicated()
  const sentinel = await startSentinel(primary)
  const servers = await startServers(2, { ...sentinel.env, REDIS_WAIT_REPLICAS: waitReplicas })

  async function failover(strike, _random, load) {
    if (lag) {
      await primary.client.acl('SETUSER', 'default', '-psync', '-sync')
      await strike(() => primary.client.call('CLIENT', 'KILL', 'TYPE', 'replica'))
      await lag(load)
    }
    await strike(() => primary.stop('SIGKILL'))
    await waitFor('the promotion', () => sentinel.output().includes('+switch-master'), 120_000)
    // Until the new primary has a replica of its own, nothing can be confirmed.
    await startRedis({ args: ['--replicaof', '127.0.0.1', String(replica.port)] })
  }

  const settings = { secrets: 200, faults: 1, seed: 1, largeEvery: 50 }
  const result = await runTrial({ ...servers, faults: { failover } }, settings)
  await sentinel.stop()
  expect(result.outcomes.unknown, 'requests that the failover hit').toBeGreaterThan(0)
  return result
}

const SLOW = { timeout: 300_000 }

test.for([
  ['keeps up', undefined],
  ['has been cut off', () => sleep(1500)],
])('with REDIS_WAIT_REPLICAS, a failover to a replica that %s breaks no promise', SLOW, async ([, lag]) => {
  const { violations, faults } = await failOver('1', lag)
  expect(violations, JSON.stringify(faults)).toEqual([])
})

test('without it, a replica that lags brings read secrets back and loses new ones', SLOW, async () => {
  const { verdicts } = await failOver('0', (load) => {
    const target = load.count() + 30
    return waitFor('the primary to get ahead', () => load.count() >= target)
  })
  expect(Object.keys(verdicts)).toEqual(
    expect.arrayContaining(['plain read too often', 'plain lost', 'share lost']),
  )
})
