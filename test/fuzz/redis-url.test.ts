import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseRedisUrl } from '../../server/shares/redis/url.js'
import { anyText, mutated, property } from './property.js'

const addresses = fc.record({
  host: fc.oneof(fc.domain(), fc.ipV4(), fc.ipV6()),
  port: fc.integer({ min: 1, max: 65_535 }),
  db: fc.nat(1000),
  tls: fc.boolean(),
  username: anyText.filter((name) => name !== 'auth').map((name) => name || undefined),
  password: anyText.map((password) => password || undefined),
})

function urlOf({ host, port, db, tls, username = '', password = '' }) {
  const login = [username, password].map(encodeURIComponent).join(':')
  return `redis${tls ? 's' : ''}://${login}@${host.includes(':') ? `[${host}]` : host}:${port}/${db}`
}

test.each([
  ['redis://', { host: 'localhost', port: 6379, db: 0, tls: false }],
  ['tcp://auth:pw@cache:1/2', { host: 'cache', port: 1, db: 2, username: undefined, password: 'pw' }],
  ['REDISS://me:a%2Fb@[::1]/', { host: '::1', tls: true, username: 'me', password: 'a/b' }],
  ['redis://:a/b#c?d@e:f@cache?db=4&dial_timeout=3', { host: 'cache', db: 4, password: 'a/b#c?d@e:f' }],
])('%s is understood', (url, address) => expect(parseRedisUrl(url)).toMatchObject(address))

test.each([
  'http://cache',
  'redis://cache:0',
  'redis://cache:65536',
  'redis://cache/x',
  'redis://:100%@cache',
])('%s is refused', (url) =>
  expect(() => parseRedisUrl(url)).toThrow(expect.objectContaining({ code: 'invalid_setting' })),
)

property('a Redis URL gives back the address that it was made of', [addresses], (address) =>
  expect(parseRedisUrl(urlOf(address))).toEqual(address),
)

property(
  'a damaged Redis URL is read, or refused without being quoted',
  [
    mutated(
      addresses.map((address) => urlOf({ ...address, password: 'MARKER' })),
      [...'@:/?%[]#'],
    ),
  ],
  (url) => {
    try {
      parseRedisUrl(url)
    } catch (error) {
      expect(error.code).toBe('invalid_setting')
      expect(error.message).not.toContain('MARKER')
    }
  },
)
