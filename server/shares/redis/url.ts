import { settingError } from '../../config/problems.js'

export interface RedisAddress {
  host: string
  port: number
  db: number
  tls: boolean
  username?: string
  password?: string
}

const DEFAULT_PORT = 6379
/** The last `@` ends the login, so a password may hold `/`, `#`, `?` and `@` even without escapes. */
const FORM =
  /^(rediss?|tcp):\/\/(?:(.*)@)?(\[[\da-f:.]+\]|[\w.-]*)(?::(\d{1,5}))?(?:\/(\d{0,9}))?(?:\?([^@]*))?$/is

/** The URL itself is never quoted: it holds a password. */
function malformed(problem: string): Error {
  return settingError(
    `REDIS_URL ${problem}. Its form is redis://USER:PASSWORD@HOST:PORT/DB, or rediss:// for TLS.`,
  )
}

function unescape(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined
  } catch {
    throw malformed('has a broken % escape in its login; a percent sign is written %25')
  }
}

/** Reads the URL as ots does. ioredis would misread `tcp://`, `REDISS://` and the user `auth`. */
export function parseRedisUrl(url: string): RedisAddress {
  const match = FORM.exec(url.trim())
  if (!match) throw malformed('is malformed')
  const [, scheme = '', login = '', host = '', port = DEFAULT_PORT, path, query] = match
  if (Number(port) < 1 || Number(port) > 65_535) throw malformed('has a port outside 1 to 65535')
  const db = new URLSearchParams(query).get('db') ?? (path || '0')
  if (!/^\d{1,9}$/.test(db)) throw malformed('has a database that is not a number')

  const [user = '', ...rest] = login.split(':')
  const username = unescape(user)
  return {
    host: host.replace(/^\[|\]$/g, '') || 'localhost',
    port: Number(port),
    db: Number(db),
    tls: scheme.toLowerCase() === 'rediss',
    username: username === 'auth' ? undefined : username,
    password: unescape(rest.join(':')),
  }
}
