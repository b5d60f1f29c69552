import { primariesOf } from './client.js'
import type { Connection } from './connection.js'
import type { Keys } from './keys.js'

const SHORTEST_PAUSE = 15_000
/** A count is followed by a pause this many times its length, which bounds its share of Redis's time. */
const PAUSE_FACTOR = 100
const PAUSE_AFTER_FAILURE = 2000
const KEYS_PER_STEP = 1000

/**
 * The number of secrets in Redis. Keys expire, and ots and other servers add theirs, so a scan in the background
 * finds the true number now and then. In between, it follows this server's own changes.
 */
export class Census {
  readonly #connection: Connection
  readonly #keys: Keys
  #count = 0
  #timer?: NodeJS.Timeout
  #stopped = false

  constructor(connection: Connection, keys: Keys) {
    this.#connection = connection
    this.#keys = keys
  }

  get count(): number {
    return Math.max(0, this.#count)
  }

  add(change: number): void {
    this.#count += change
  }

  async start(): Promise<void> {
    const startedAt = performance.now()
    let pause = PAUSE_AFTER_FAILURE
    try {
      this.#count = await this.#scan()
      pause = Math.max(SHORTEST_PAUSE, (performance.now() - startedAt) * PAUSE_FACTOR)
    } catch {
      // The connection has logged it.
    }
    if (!this.#stopped) this.#timer = setTimeout(() => void this.start(), pause).unref()
  }

  stop(): void {
    this.#stopped = true
    clearTimeout(this.#timer)
  }

  async #scan(): Promise<number> {
    let found = 0
    for (const node of await this.#connection.send(async (client) => primariesOf(client))) {
      let cursor = '0'
      do {
        const [next, keys] = await this.#connection.send(() =>
          node.scan(cursor, 'MATCH', this.#keys.pattern, 'COUNT', KEYS_PER_STEP),
        )
        found += keys.filter((key) => this.#keys.holdsContent(key)).length
        cursor = next
      } while (cursor !== '0')
    }
    return found
  }
}
