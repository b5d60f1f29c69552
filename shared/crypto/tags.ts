// A tag binds a part to its place and to the number of parts, so none can be moved, dropped or added.
import { type Bytes, equalBytes } from '../bytes.js'
import { failure } from '../errors.js'
import { partCount, partSize, TAG_SIZE } from '../sizes.js'
import type { Hmac } from './primitives.js'

const PREFIX_SIZE = 8

/** The part between its position and its tag, in one buffer that serves for signing and for sending. */
async function frame(tag: Hmac, fileSize: number, index: number, part: Bytes): Promise<Bytes> {
  const framed = new Uint8Array(PREFIX_SIZE + part.length + TAG_SIZE)
  const prefix = new DataView(framed.buffer)
  prefix.setUint32(0, index)
  prefix.setUint32(4, partCount(fileSize))
  framed.set(part, PREFIX_SIZE)
  framed.set(await tag(framed.subarray(0, -TAG_SIZE)), framed.length - TAG_SIZE)
  return framed
}

export async function addTag(tag: Hmac, fileSize: number, index: number, part: Bytes): Promise<Bytes> {
  return (await frame(tag, fileSize, index, part)).subarray(PREFIX_SIZE)
}

/** The part without its tag. Fails with `tampered` unless both length and tag are right. */
export async function verifyTag(tag: Hmac, fileSize: number, index: number, tagged: Bytes): Promise<Bytes> {
  if (tagged.length !== partSize(fileSize, index) + TAG_SIZE) throw failure('tampered')
  const part = tagged.subarray(0, -TAG_SIZE)
  const expected = await frame(tag, fileSize, index, part)
  if (!equalBytes(expected.subarray(-TAG_SIZE), tagged.subarray(-TAG_SIZE))) throw failure('tampered')
  return part
}
