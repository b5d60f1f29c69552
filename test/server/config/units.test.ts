import { expect, test } from 'vitest'
import { parseDuration, parseSize } from '../../../server/config/units.js'

test.each(
  Object.entries({
    '0': 0,
    '3600': 3600,
    '90s': 90,
    '1h30m': 5400,
    '1h 30m': 5400,
    '1.1h': 3960,
    '7d': 604_800,
  }),
)('the duration %s is %i seconds', (text, seconds) => expect(parseDuration(text)).toBe(seconds))

test.each(['', '-1', '1.5', '0.5s', '1M', '5ms', '1h30', 'd', '1e3', '9223372037', '1,5h'])(
  '"%s" is not a duration',
  (text) => expect(parseDuration(text)).toBeUndefined(),
)

test.each(
  Object.entries({ '0': 0, '12B': 12, '20MiB': 20_971_520, '20 mb': 20_000_000, '1.5GiB': 1_610_612_736 }),
)('the size %s is %i bytes', (text, bytes) => expect(parseSize(text)).toBe(bytes))

test.each(['', '-1', '1.5', '20M', '1,5MB', '1.000MB', 'MiB', '99999TiB'])('"%s" is not a size', (text) =>
  expect(parseSize(text)).toBeUndefined(),
)
