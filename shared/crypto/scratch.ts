import { type Bytes, concat, sizeOf } from '../bytes.js'

/** Holds a part and the few bytes that go around it. */
const SCRATCH_SIZE = 2 ** 20
const MIN_REUSED_SIZE = SCRATCH_SIZE / 2
const MAX_IDLE = 6

const idle: Bytes[] = []

/**
 * Lends `use` the chunks as one piece, until its promise settles. Web Crypto takes nothing but one piece, and
 * a fresh megabyte of memory for each part costs more than the cipher does.
 */
export async function withJoined<Result>(
  chunks: Bytes[],
  use: (joined: Bytes) => Promise<Result>,
): Promise<Result> {
  const size = sizeOf(chunks)
  if (size < MIN_REUSED_SIZE || size > SCRATCH_SIZE) return use(concat(chunks))
  const scratch = idle.pop() ?? new Uint8Array(SCRATCH_SIZE)
  try {
    return await use(concat(chunks, scratch.subarray(0, size)))
  } finally {
    if (idle.length < MAX_IDLE) idle.push(scratch)
  }
}
