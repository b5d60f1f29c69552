import { createReadStream } from 'node:fs'
import { type Bytes, CHUNK_SIZE } from '../shared/bytes.js'

/** A file's bytes, in chunks that pass through base64 without being copied again. */
export function readChunks(path: string): AsyncIterable<Bytes> {
  return createReadStream(path, { highWaterMark: CHUNK_SIZE })
}
