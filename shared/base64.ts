// Base64 from bytes to bytes. The built-in codecs go through strings, differ in what they tolerate,
// and are missing from some browsers.
import { type Bytes, CHUNK_SIZE, type Chunks, rechunk, utf8 } from './bytes.js'
import { failure } from './errors.js'
import { base64Size } from './sizes.js'

const ALPHABET = utf8('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/')
const [LINE_FEED, RETURN, SPACE, EQUALS] = [0x0a, 0x0d, 0x20, 0x3d]
const PLUS_VALUE = 62

/** Both characters for each 12 bits. */
const PAIRS = Uint16Array.from(
  { length: 4096 },
  (_, bits) => ((ALPHABET[bits >> 6] ?? 0) << 8) | (ALPHABET[bits & 63] ?? 0),
)
/** The six bits of each character, or -1. */
const VALUES = Int8Array.from({ length: 256 }, (_, byte) => ALPHABET.indexOf(byte))

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
const quartet = (bits: number): number => ((PAIRS[bits >>> 12] ?? 0) << 16) | (PAIRS[bits & 4095] ?? 0)

export function encodeBase64(bytes: Uint8Array): Bytes {
  const text = new Uint8Array(base64Size(bytes.length))
  const [input, output] = [viewOf(bytes), viewOf(text)]
  let read = 0
  let written = 0
  for (const end = bytes.length - 3; read < end; read += 3, written += 4)
    output.setInt32(written, quartet(input.getInt32(read) >>> 8))
  if (read < bytes.length) {
    const [first = 0, second = 0, third = 0] = bytes.subarray(read)
    output.setInt32(written, quartet((first << 16) | (second << 8) | third))
    text.fill(EQUALS, written + 1 + bytes.length - read)
  }
  return text
}

export async function* encodeBase64Stream(chunks: Chunks): AsyncGenerator<Bytes> {
  for await (const chunk of rechunk(chunks, CHUNK_SIZE)) yield encodeBase64(chunk)
}

/** Takes chunks cut anywhere. Line breaks are skipped, and the final padding is optional. */
export class Base64Decoder {
  private bits = 0
  private count = 0
  private padded = false

  /** @param spaceIsPlus Undoes what a form decoder does to a `+` that was not URL-encoded. */
  constructor(private readonly spaceIsPlus = false) {}

  push(text: Uint8Array): Bytes {
    // The spare bytes let each group of three be written as one 32-bit word.
    const bytes = new Uint8Array(Math.floor((text.length + this.count) / 4) * 3 + 1)
    const [input, output] = [viewOf(text), viewOf(bytes)]
    const lastQuartet = text.length - 4
    let written = 0
    for (let read = 0; read < text.length; read++) {
      if (this.count === 0 && !this.padded) {
        for (; read <= lastQuartet; read += 4, written += 3) {
          const word = input.getInt32(read)
          const bits =
            ((VALUES[word >>> 24] ?? 0) << 18) |
            ((VALUES[(word >>> 16) & 255] ?? 0) << 12) |
            ((VALUES[(word >>> 8) & 255] ?? 0) << 6) |
            (VALUES[word & 255] ?? 0)
          if (bits < 0) break
          output.setInt32(written, bits << 8)
        }
        if (read === text.length) break
      }
      this.take(input.getUint8(read))
      if (this.count === 4) {
        output.setInt32(written, this.bits << 8)
        written += 3
        this.bits = this.count = 0
      }
    }
    return bytes.subarray(0, written)
  }

  /** The last one or two bytes, if any. */
  end(): Bytes {
    if (this.count === 1) throw failure('invalid_base64', 'The base64 text is cut short.')
    const bits = this.bits << (6 * (4 - this.count))
    return Uint8Array.of(bits >> 16, bits >> 8).subarray(0, Math.max(this.count - 1, 0))
  }

  private take(byte: number): void {
    if (byte === LINE_FEED || byte === RETURN) return
    if (byte === EQUALS && this.count >= 2) {
      this.padded = true
      return
    }
    const isPlus = byte === SPACE && this.spaceIsPlus
    if (isPlus && this.padded) return
    const value = isPlus ? PLUS_VALUE : (VALUES[byte] ?? -1)
    if (value < 0 || this.padded) throw failure('invalid_base64')
    this.bits = (this.bits << 6) | value
    this.count++
  }
}
