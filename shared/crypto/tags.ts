// A tag binds a part to its place and to the number of parts, so none can be moved, dropped or added.
import { type Bytes, concat, equalBytes } from '../bytes.js'
import { failure } from '../errors.js'
import { partCount, partSize, TAG_SIZE } from '../sizes.js'
import type { Hmac } from './primitives.js'
import { withJoined } from './scratch.js'

function tagOf(tag: Hmac, fileSize: number, index: number, part: Bytes): Promise<Bytes> {
  const position = new DataView(new ArrayBuffer(8))
  position.setUint32(0, index)
  position.setUint32(4, partCount(fileSize))
  return withJoined([new Uint8Array(position.buffer), part], tag)
}

export async function addTag(tag: Hmac, fileSize: number, index: number, part: Bytes): Promise<Bytes> {
  return concat([part, await tagOf(tag, fileSize, index, part)])
}

/** The part without its tag. Fails with `tampered` unless both length and tag are right. */
export async function verifyTag(tag: Hmac, fileSize: number, index: number, tagged: Bytes): Promise<Bytes> {
  if (tagged.length !== partSize(fileSize, index) + TAG_SIZE) throw failure('tampered')
  const part = tagged.subarray(0, -TAG_SIZE)
  const expected = await tagOf(tag, fileSize, index, part)
  if (!equalBytes(expected, tagged.subarray(-TAG_SIZE))) throw failure('tampered')
  return part
}
