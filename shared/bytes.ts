/** Bytes that Web Crypto, `Blob` and `fetch` all accept. */
export type Bytes = Uint8Array<ArrayBuffer>

export type Chunks = AsyncIterable<Bytes> | Iterable<Bytes>

/** Bytes of a known size that can be read, in chunks, any number of times. */
export interface ByteSource {
  size: number
  read(): Chunks
}

export const NO_BYTES: Bytes = new Uint8Array(0)

/** Becomes about one part once it is base64, and is a multiple of 3 so that no bytes are left over. */
export const CHUNK_SIZE = 786_384

export function utf8(text: string): Bytes {
  return new TextEncoder().encode(text)
}

/** The text, a leading byte order mark included, or undefined if the bytes are not UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes)
  } catch {
    return undefined
  }
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')
}

export function fromHex(hex: string): Bytes {
  return Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16))
}

export function sizeOf(chunks: readonly Uint8Array[]): number {
  return chunks.reduce((size, chunk) => size + chunk.length, 0)
}

export function concat(chunks: readonly Uint8Array[], whole: Bytes = new Uint8Array(sizeOf(chunks))): Bytes {
  let offset = 0
  for (const chunk of chunks) {
    whole.set(chunk, offset)
    offset += chunk.length
  }
  return whole
}

export function startsWith(bytes: Uint8Array, prefix: Uint8Array): boolean {
  return bytes.length >= prefix.length && prefix.every((byte, index) => bytes[index] === byte)
}

/** Takes the same time wherever the difference lies. */
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.reduce((diff, byte, index) => diff | (byte ^ (b[index] ?? 0)), 0) === 0
}

export function fromChunks(chunks: Bytes[]): ByteSource {
  return { size: sizeOf(chunks), read: () => chunks }
}

export async function collect<Item>(items: AsyncIterable<Item> | Iterable<Item>): Promise<Item[]> {
  const all: Item[] = []
  for await (const item of items) all.push(item)
  return all
}

async function* readBlob(blob: Blob): AsyncGenerator<Bytes> {
  const slice = (start: number): Promise<ArrayBuffer> => blob.slice(start, start + CHUNK_SIZE).arrayBuffer()
  // One slice ahead, so that the disk and the consumer work at the same time.
  for (let start = 0, next = slice(0); start < blob.size;) {
    const bytes = new Uint8Array(await next)
    start += CHUNK_SIZE
    next = slice(start)
    next.catch(() => {}) // Reported in its turn.
    yield bytes
  }
}

export function toSource(content: Uint8Array | Blob | ByteSource): ByteSource {
  if ('read' in content) return content
  if (!(content instanceof Uint8Array)) return { size: content.size, read: () => readBlob(content) }
  return { size: content.length, read: () => rechunk([content as Bytes], CHUNK_SIZE) }
}

/**
 * Cuts a stream anew without copying it: a first group of `firstSize` bytes, then groups of `size`, then
 * whatever is left. That last group is always shorter than a full one, and may be empty.
 */
export async function* regroup(
  chunks: Chunks,
  size: number,
  firstSize: number = size,
): AsyncGenerator<Bytes[]> {
  let held: Bytes[] = []
  let missing = firstSize
  for await (let chunk of chunks) {
    while (chunk.length >= missing) {
      yield [...held, chunk.subarray(0, missing)]
      chunk = chunk.subarray(missing)
      held = []
      missing = size
    }
    if (chunk.length > 0) held.push(chunk)
    missing -= chunk.length
  }
  yield held
}

/** As `regroup`, with each group in one piece. */
export async function* rechunk(chunks: Chunks, size: number): AsyncGenerator<Bytes> {
  for await (const group of regroup(chunks, size))
    yield group.length === 1 && group[0] ? group[0] : concat(group)
}
