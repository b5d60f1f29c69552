import { collect, concat } from '../../shared/bytes.js'

/** Cuts bytes into chunks, going round the given sizes. */
export function chop(bytes, ...sizes) {
  const chunks = []
  for (let start = 0, turn = 0; start < bytes.length; turn++) {
    const end = start + sizes[turn % sizes.length]
    chunks.push(bytes.subarray(start, end))
    start = end
  }
  return chunks
}

export async function join(chunks) {
  return Buffer.from(concat(await collect(chunks)))
}

/** A sink whose files are Buffers. `live` counts those created and not discarded. */
export function bufferSink() {
  const sink = {
    live: 0,
    create() {
      const chunks = []
      sink.live++
      return { write: (bytes) => void chunks.push(bytes), close: () => Buffer.concat(chunks) }
    },
    discard: () => void (sink.live = 0),
  }
  return sink
}

/** The code with which a promise or a function fails. */
export async function codeOf(action) {
  try {
    await (typeof action === 'function' ? action() : action)
  } catch (error) {
    return error.code ?? error
  }
  return 'no failure'
}
