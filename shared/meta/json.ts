// A JSON reader that is pulled value by value, and hands strings over in chunks so that none is held whole.
import { type Bytes, type Chunks, concat, NO_BYTES } from '../bytes.js'
import { failure } from '../errors.js'
import { JsonStringReader } from './json-string.js'

const MAX_DEPTH = 64
const MAX_LITERAL_LENGTH = 1024
/** Longer than any key that we look for. */
const KEY_PREFIX_SIZE = 32

const LITERAL = /^(true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/
const isSpace = (byte?: number): boolean => byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09

/** Fails with `invalid_document` on bad syntax or an unexpected type, and `document_limit` on excess. */
export class JsonReader {
  private readonly chunks: AsyncIterator<Bytes> | Iterator<Bytes>
  private chunk = NO_BYTES
  private at = 0

  constructor(chunks: Chunks) {
    this.chunks = Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]()
  }

  /** Yields each key. The caller must read or skip its value before asking for the next. */
  async *object(): AsyncGenerator<string> {
    for (let more = await this.open('{', '}'); more; more = await this.advance('}')) {
      let key = NO_BYTES
      for await (const bytes of this.string())
        key = concat([key, bytes.subarray(0, KEY_PREFIX_SIZE - key.length)])
      await this.expect(':')
      yield String.fromCharCode(...key)
    }
  }

  /** Calls `readItem` once for each element. */
  async array(readItem: () => Promise<unknown>): Promise<void> {
    for (let more = await this.open('[', ']'); more; more = await this.advance(']')) await readItem()
  }

  /** Yields a string's UTF-8. */
  async *string(): AsyncGenerator<Bytes> {
    await this.expect('"')
    const reader = new JsonStringReader()
    while (await this.fill()) {
      const { bytes, next, closed } = reader.read(this.chunk, this.at)
      this.at = next
      if (bytes.length > 0) yield bytes
      if (closed) return
    }
    throw failure('invalid_document')
  }

  /** Reads a `null` if one comes next. */
  async takeNull(): Promise<boolean> {
    if ((await this.peek()) !== 'n') return false
    await this.skipLiteral()
    return true
  }

  async skip(depth = 1): Promise<void> {
    if (depth > MAX_DEPTH)
      throw failure('document_limit', `The document nests deeper than ${MAX_DEPTH} levels.`)
    const first = await this.peek()
    if (first === '[') return this.array(() => this.skip(depth + 1))
    if (first !== '{' && first !== '"') return this.skipLiteral()
    const items = first === '{' ? this.object() : this.string()
    while (!(await items.next()).done) if (first === '{') await this.skip(depth + 1)
  }

  /** Checks that nothing but white space is left. */
  async end(): Promise<void> {
    if (await this.peek()) throw failure('invalid_document')
  }

  private async fill(): Promise<boolean> {
    while (this.at === this.chunk.length) {
      const { done, value } = await this.chunks.next()
      if (done) return false
      this.chunk = value
      this.at = 0
    }
    return true
  }

  /** The next character that is not white space, or '' at the end. */
  private async peek(): Promise<string> {
    do {
      while (isSpace(this.chunk[this.at])) this.at++
      if (this.at < this.chunk.length) return this.current()
    } while (await this.fill())
    return ''
  }

  private current(): string {
    return String.fromCharCode(this.chunk[this.at] ?? 0)
  }

  private async expect(...allowed: string[]): Promise<string> {
    const char = await this.peek()
    if (!allowed.includes(char)) throw failure('invalid_document')
    this.at++
    return char
  }

  private async open(opener: string, closer: string): Promise<boolean> {
    await this.expect(opener)
    const empty = (await this.peek()) === closer
    if (empty) this.at++
    return !empty
  }

  private async advance(closer: string): Promise<boolean> {
    return (await this.expect(',', closer)) === ','
  }

  private async skipLiteral(): Promise<void> {
    let literal = ''
    for (; (await this.fill()) && /[\w.+-]/.test(this.current()); this.at++) {
      literal += this.current()
      if (literal.length > MAX_LITERAL_LENGTH)
        throw failure('document_limit', 'The document has an endless number.')
    }
    if (!LITERAL.test(literal)) throw failure('invalid_document')
  }
}
