// A value is fetched anew each time it is asked for, so that every look at it is in the audit log.
import { type Bytes, decodeUtf8 } from '../../../shared/bytes.js'
import { isFailure, ReadonceError } from '../../../shared/errors.js'
import { safeFileName } from '../../../shared/files.js'
import type { Entry } from '../../../shared/vault/records.js'
import { announce } from '../../composables/announce.js'
import { download } from '../../takeAway.js'
import { v } from '../messages.js'
import { withClient } from '../session.js'
import { loadEntries, nameOf } from './store.js'

/** Bytes. More is slow to lay out, and of no use on a screen. */
const MAX_TEXT_SIZE = 2 ** 18

export const isText = (entry: Entry, size = entry.size ?? 0): boolean =>
  !entry.fileName && size <= MAX_TEXT_SIZE

async function fetchBytes({ uuid }: Entry, version?: number): Promise<Bytes> {
  try {
    return await withClient((client) => client.download(uuid, version))
  } catch (error) {
    if (isFailure(error, 'not_found')) void loadEntries()
    throw error
  }
}

export async function fetchText(entry: Entry, version?: number): Promise<string> {
  const text = decodeUtf8(await fetchBytes(entry, version))
  if (text === undefined) throw new ReadonceError('not_text')
  return text
}

export async function downloadValue(entry: Entry, version?: number): Promise<undefined> {
  download(safeFileName(entry.fileName || nameOf(entry)), await fetchBytes(entry, version))
  announce(v('value.downloaded'))
}
