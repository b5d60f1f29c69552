// An entry's value in its three forms: bytes, fields of JSON, and the content of a one-time link.
import { Base64Decoder, encodeBase64 } from '../base64.js'
import { type Bytes, concat, decodeUtf8, utf8 } from '../bytes.js'
import type { CreateOptions } from '../client/types.js'
import { failure } from '../errors.js'
import type { EntryWithValue } from './records.js'

interface ValueFields {
  secretValue?: string | null
  secretValueBase64?: string
}

/** For a request that adds or changes an entry. Base64 is compact whatever the bytes are. */
export function valueField(bytes: Uint8Array): { secretValueBase64: string } {
  return { secretValueBase64: decodeUtf8(encodeBase64(bytes)) ?? '' }
}

/** Undefined if the value is unset. */
export function valueBytes({ secretValue, secretValueBase64 }: ValueFields): Bytes | undefined {
  if (secretValueBase64 === undefined) return typeof secretValue === 'string' ? utf8(secretValue) : undefined
  const decoder = new Base64Decoder()
  return concat([decoder.push(utf8(secretValueBase64)), decoder.end()])
}

/** What to pass to `createSecret`: a file if the entry names one or is not text, and else the text. */
export function shareContent(entry: EntryWithValue): Pick<CreateOptions, 'text' | 'files'> {
  if (entry.secretValue && !entry.fileName) return { text: entry.secretValue }
  const content = valueBytes(entry)
  if (!content || (content.length === 0 && !entry.fileName))
    throw failure('secret_missing', 'There is nothing to share: the entry has no value.')
  return { files: [{ name: entry.fileName || entry.deviceName || entry.deviceCategory, content }] }
}
