// A tag binds a part to its place and to the number of parts, so none can be moved, dropped or added.
import { type Bytes, collect, concat, equalBytes, regroup, sizeOf } from '../bytes.js'
import { failure } from '../errors.js'
import { partCount, partSize, TAG_SIZE } from '../sizes.js'
import type { Hmac } from './primitives.js'
import { withJoined } from './scratch.js'

function tagOf(tag: Hmac, fileSize: number, index: number, part: Bytes[]): Promise<Bytes> {
  const position = new DataView(new ArrayBuffer(8))
  position.setUint32(0, index)
  position.setUint32(4, partCount(fileSize))
  return withJoined([new Uint8Array(position.buffer), ...part], tag)
}

export async function addTag(tag: Hmac, fileSize: number, index: number, part: Bytes): Promise<Bytes> {
  return concat([part, await tagOf(tag, fileSize, index, [part])])
}

/** Takes and gives chunks: the part, without its tag. Fails with `tampered` unless length and tag are right. */
export async function verifyTag(
  tag: Hmac,
  fileSize: number,
  index: number,
  tagged: Bytes[],
): Promise<Bytes[]> {
  const size = partSize(fileSize, index)
  if (sizeOf(tagged) !== size + TAG_SIZE) throw failure('tampered')
  const [part = [], found = []] = await collect(regroup(tagged, Infinity, size))
  if (!equalBytes(await tagOf(tag, fileSize, index, part), concat(found))) throw failure('tampered')
  return part
}
