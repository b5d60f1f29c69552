import fc from 'fast-check'
import { expect } from 'vitest'
import { Base64Decoder, encodeBase64 } from '../../shared/base64.js'
import { chop, codeOf } from '../support/streams.js'
import { chunkSizes, mutated, property } from './property.js'

const bytes = fc.uint8Array({ maxLength: 200, size: 'max' })

function decode(text, sizes) {
  const decoder = new Base64Decoder()
  return Buffer.concat([
    ...chop(Buffer.from(text), ...sizes).map((chunk) => decoder.push(chunk)),
    decoder.end(),
  ])
}

property('base64 is written as Buffer writes it', [bytes, fc.nat(3)], (array, offset) => {
  const view = array.subarray(offset)
  expect(Buffer.from(encodeBase64(view)).toString()).toBe(Buffer.from(view).toString('base64'))
})

const texts = mutated(
  bytes.map((array) => Buffer.from(array).toString('base64')),
  [...'=\n\r -_A'],
)
property(
  'base64 is read as Buffer reads it, and anything else is refused',
  [texts, chunkSizes],
  async (text, sizes) => {
    const valid = /^([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2,3}=*)?$/.test(text.replace(/[\r\n]/g, ''))
    if (valid) expect(decode(text, sizes)).toEqual(Buffer.from(text, 'base64'))
    else expect(await codeOf(() => decode(text, sizes))).toBe('invalid_base64')
  },
)
