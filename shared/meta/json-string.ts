import { type Bytes, concat, utf8 } from '../bytes.js'
import { failure } from '../errors.js'

const [QUOTE, BACKSLASH] = [0x22, 0x5c]
const ESCAPES: Record<string, string | undefined> = {
  '"': '"',
  '\\': '\\',
  '/': '/',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
}

/** The index of the next quote, backslash or control character, or the chunk's length. */
function nextSpecial(chunk: Bytes, from: number): number {
  const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length)
  let at = from
  // Four bytes at a time, since attachments pass through here. Subtracting borrows from the top bit of
  // just those bytes that are below the subtrahend; the XORs first turn the bytes sought into zeros.
  for (const end = chunk.length - 4; at <= end; at += 4) {
    const word = view.getInt32(at, true)
    const borrows =
      (word - 0x20202020) | ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101)
    if (borrows & ~word & 0x80808080) break
  }
  for (; at < chunk.length; at++) {
    const byte = view.getUint8(at)
    if (byte === QUOTE || byte === BACKSLASH || byte < 0x20) break
  }
  return at
}

/** Undoes the escapes of one JSON string, whose bytes after the opening quote come in chunks. */
export class JsonStringReader {
  /** What has been read of an escape, after its backslash. */
  private escape: string | undefined
  /** Escaped characters wait here, so that the halves of a surrogate pair are encoded together. */
  private unescaped = ''

  /** Reads from `start` up to the closing quote or the end of the chunk. `next` is where it stopped. */
  read(chunk: Bytes, start: number): { bytes: Bytes; next: number; closed: boolean } {
    const pieces: Bytes[] = []
    let next = start
    let closed = false
    while (next < chunk.length && !closed) {
      if (this.escape !== undefined) {
        this.continueEscape(this.escape + String.fromCharCode(chunk[next++] ?? 0))
        continue
      }
      const special = nextSpecial(chunk, next)
      const byte = chunk[special]
      closed = byte === QUOTE
      if (this.unescaped && (special > next || closed)) pieces.push(this.flush(true))
      if (special > next) pieces.push(chunk.subarray(next, special))
      if (byte === BACKSLASH) this.escape = ''
      else if (byte !== undefined && !closed) throw failure('invalid_document')
      next = Math.min(special + 1, chunk.length)
    }
    if (this.unescaped) pieces.push(this.flush(false))
    return { bytes: pieces.length === 1 && pieces[0] ? pieces[0] : concat(pieces), next, closed }
  }

  private continueEscape(escape: string): void {
    if (/^u[0-9a-fA-F]{0,3}$/.test(escape)) {
      this.escape = escape
      return
    }
    const isUnicode = /^u[0-9a-fA-F]{4}$/.test(escape)
    const char = isUnicode ? String.fromCharCode(parseInt(escape.slice(1), 16)) : ESCAPES[escape]
    if (char === undefined) throw failure('invalid_document')
    this.unescaped += char
    this.escape = undefined
  }

  private flush(all: boolean): Bytes {
    const awaitsPair = !all && /[\ud800-\udbff]/.test(this.unescaped.slice(-1))
    const ready = awaitsPair ? this.unescaped.slice(0, -1) : this.unescaped
    this.unescaped = this.unescaped.slice(ready.length)
    return utf8(ready)
  }
}
