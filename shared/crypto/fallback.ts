import { hkdf } from '@noble/hashes/hkdf.js'
import { hmac } from '@noble/hashes/hmac.js'
import { pbkdf2Async } from '@noble/hashes/pbkdf2.js'
import { sha256, sha512 } from '@noble/hashes/sha2.js'
import AES from 'crypto-js/aes.js'
import core from 'crypto-js/core.js'
import NoPadding from 'crypto-js/pad-nopadding.js'
import type { Bytes } from '../bytes.js'
import type { Primitives } from './primitives.js'

type Words = ReturnType<typeof core.lib.WordArray.create>

function toWords(bytes: Bytes): Words {
  const words = new Array<number>(Math.ceil(bytes.length / 4)).fill(0)
  bytes.forEach(
    (byte, index) => (words[index >> 2] = (words[index >> 2] ?? 0) | (byte << (24 - (index % 4) * 8))),
  )
  return core.lib.WordArray.create(words, bytes.length)
}

function fromBlocks({ words, sigBytes }: Words): Bytes {
  const view = new DataView(new ArrayBuffer(sigBytes))
  for (let offset = 0; offset < sigBytes; offset += 4) view.setInt32(offset, words[offset / 4] ?? 0)
  return new Uint8Array(view.buffer)
}

/** The primitives in plain JavaScript. crypto-js does AES alone, because its PBKDF2 is far too slow. */
export const fallback: Primitives = {
  pbkdf2Sha512: async (password, salt, c, dkLen) =>
    (await pbkdf2Async(sha512, password, salt, { c, dkLen })) as Bytes,
  hkdfSha256: async (material, info) => hkdf(sha256, material, undefined, info, 32) as Bytes,
  sha256: async (message) => sha256(message) as Bytes,
  hmacSha256: async (key) => async (message) => hmac(sha256, key, message) as Bytes,

  async aesCbc(raw) {
    const key = toWords(raw)
    return {
      encrypt: async (iv, plaintext) =>
        fromBlocks(AES.encrypt(toWords(plaintext), key, { iv: toWords(iv) }).ciphertext),
      async decrypt(iv, ciphertext) {
        const message = core.lib.CipherParams.create({ ciphertext: toWords(ciphertext) })
        return fromBlocks(AES.decrypt(message, key, { iv: toWords(iv), padding: NoPadding }))
      },
    }
  },
}
