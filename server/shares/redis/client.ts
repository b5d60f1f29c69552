import { isIP } from 'node:net'
import { Cluster, Command, Redis, type RedisOptions } from 'ioredis'
import { settingError } from '../../config/problems.js'
import type { RedisConfig } from '../../config/types.js'
import { parseRedisUrl } from './url.js'

/** How long a command may go unanswered. It leaves time to say 503 within three seconds. */
export const COMMAND_TIMEOUT = 2000

const retrySoon = (attempt: number): number => Math.min(attempt * 50, 500)

/** A client for one server, Sentinel or Cluster. It never holds a command back, and never sends one twice. */
export function createClient(config: RedisConfig): Redis | Cluster {
  const { host, port, db, username, password, tls: secure } = parseRedisUrl(config.url ?? 'redis://')
  const tls = secure ? { ca: config.ca } : undefined
  if (config.ca && !secure) throw settingError('REDIS_CA_FILE needs a REDIS_URL that begins with rediss://.')

  const common = {
    username,
    password,
    tls,
    protocol: 2,
    disableClientInfo: true,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    connectTimeout: COMMAND_TIMEOUT,
    commandTimeout: COMMAND_TIMEOUT,
    disconnectTimeout: 100,
  } satisfies RedisOptions

  if (config.clusterNodes.length > 0) {
    if (db !== 0) throw settingError('REDIS_URL names a database, but Redis Cluster has only database 0.')
    return new Cluster(config.clusterNodes, {
      redisOptions: common,
      enableOfflineQueue: false,
      clusterRetryStrategy: retrySoon,
      retryDelayOnFailover: 0,
      retryDelayOnClusterDown: 0,
      maxRedirections: 6,
      slotsRefreshInterval: 2000,
      dnsLookup: (name, found) => found(null, name), // Certificates are checked against the name.
    })
  }

  const single = {
    ...common,
    db,
    enableOfflineQueue: false,
    maintNotifications: 'disabled', // They would stretch the timeouts.
    retryStrategy: retrySoon,
    reconnectOnError: ({ message }) => /\bREADONLY\b/.test(message), // The primary has become a replica.
  } satisfies RedisOptions

  if (config.sentinels.length > 0)
    return new Redis({
      ...single,
      sentinels: config.sentinels.map((address) => ({ ...address })),
      name: config.sentinelMaster,
      sentinelUsername: config.sentinelUsername,
      sentinelPassword: config.sentinelPassword,
      sentinelCommandTimeout: COMMAND_TIMEOUT,
      sentinelRetryStrategy: retrySoon,
      sentinelReconnectStrategy: () => 1000,
      failoverDetector: true,
      enableTLSForSentinelMode: secure,
      sentinelTLS: tls,
    })

  // Hosted services often route by the TLS server name, which Node does not send unasked.
  const named = tls && { ...tls, servername: isIP(host) ? undefined : host }
  return new Redis({ ...single, host, port, tls: named, enableReadyCheck: false })
}

export function primariesOf(client: Redis | Cluster): Redis[] {
  return client instanceof Cluster ? client.nodes('master') : [client]
}

/** The connection that serves a slot. A cluster drops that of a node that it has lost. */
function primaryAt(cluster: Cluster, slot: number): Redis | undefined {
  const address = cluster.slots[slot]?.[0]
  return cluster.nodes('master').find(({ options }) => `${options.host}:${options.port}` === address)
}

export function primaryOf(client: Redis | Cluster, key: string): Redis | undefined {
  return client instanceof Cluster ? primaryAt(client, Number(new Command('get', [key]).getSlot())) : client
}

export function reachesEverySlot(client: Redis | Cluster): boolean {
  if (!(client instanceof Cluster)) return true
  const { slots } = client
  return slots.every((nodes, slot) => nodes[0] === slots[slot - 1]?.[0] || primaryAt(client, slot))
}
