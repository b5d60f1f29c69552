// A plain ots secret: the OpenSSL file as base64, with no tag to say whether a key is the right one.
import { Base64Decoder } from '../base64.js'
import { type Bytes, type ByteSource, concat, NO_BYTES } from '../bytes.js'
import { failure, isFailure } from '../errors.js'
import { BLOCK_SIZE, HEADER_SIZE } from '../sizes.js'
import { type CipherKey, deriveCipherKey, paddingSize, readSalt } from './openssl.js'

const SAMPLE_SIZE = 1024
/** A wrong key yields this much valid padding once in 16 million tries. */
const CONVINCING_PADDING = 3

/** Both ends of the file, which is all it takes to try a key. */
export interface FileSample {
  salt: Bytes
  firstBlocks: Bytes
  /** The last block, after the one that it is chained to. */
  lastBlocks: Bytes
  size: number
}

export async function* dearmor(text: ByteSource): AsyncGenerator<Bytes> {
  const decoder = new Base64Decoder(true)
  for await (const chunk of text.read()) yield decoder.push(chunk)
  yield decoder.end()
}

/** Undefined if the text is not a whole OpenSSL file. */
export async function sampleFile(text: ByteSource): Promise<FileSample | undefined> {
  let [start, lastBlocks, size] = [NO_BYTES, NO_BYTES, 0]
  try {
    for await (const chunk of dearmor(text)) {
      if (size < SAMPLE_SIZE) start = concat([start, chunk.subarray(0, SAMPLE_SIZE - size)])
      lastBlocks = concat([lastBlocks, chunk.subarray(-2 * BLOCK_SIZE)]).subarray(-2 * BLOCK_SIZE)
      size += chunk.length
    }
  } catch (error) {
    if (isFailure(error, 'invalid_base64')) return undefined
    throw error
  }
  const salt = readSalt(start)
  if (!salt || size === HEADER_SIZE || size % BLOCK_SIZE !== 0) return undefined
  return { salt, firstBlocks: start.subarray(HEADER_SIZE), lastBlocks, size }
}

/** Whether bytes look like text or like a binary format, rather than the noise that a wrong key makes. */
function looksDeliberate(bytes: Bytes): boolean {
  const hasRun = bytes.some(
    (byte, at) => at >= 4 && bytes.subarray(at - 4, at).every((other) => other === byte),
  )
  // Streaming, because the sample may end in the middle of a character.
  const text = new TextDecoder().decode(bytes, { stream: true })
  return hasRun || !/\ufffd|(?![\t\n\r])\p{Cc}/u.test(text)
}

async function fits({ aes, iv }: CipherKey, { firstBlocks, lastBlocks, size }: FileSample): Promise<boolean> {
  const chained = size === HEADER_SIZE + BLOCK_SIZE ? iv : lastBlocks.subarray(0, BLOCK_SIZE)
  const padding = paddingSize(await aes.decrypt(chained, lastBlocks.subarray(BLOCK_SIZE)))
  if (padding === 0) return false
  if (padding >= CONVINCING_PADDING) return true
  // One wrong key in 256 ends in valid padding, so short padding alone proves too little.
  return looksDeliberate((await aes.decrypt(iv, firstBlocks)).subarray(0, size - HEADER_SIZE - padding))
}

/** The first of `keys` that opens the file beyond reasonable doubt. Fails with `wrong_key`. */
export async function findKey(sample: FileSample, keys: string[]): Promise<CipherKey> {
  for (const key of keys) {
    const cipher = await deriveCipherKey(key, sample.salt)
    if (await fits(cipher, sample)) return cipher
  }
  throw failure(
    'wrong_key',
    keys.length === 0 ? 'The secret is encrypted, and the link has no key.' : undefined,
  )
}
