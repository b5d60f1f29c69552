// The rules for attachments, which the page and the command line share.
import type { PublicSettings } from './api.js'
import { utf8 } from './bytes.js'
import { failure } from './errors.js'
import { DEFAULT_MAX_ATTACHMENTS_SIZE, MAX_FILES, MAX_NAME_SIZE } from './sizes.js'

/** Leaves room for a suffix like ` (12)` within the 255 bytes that file systems allow. */
const MAX_SAVED_NAME_SIZE = 240
const MAX_EXTENSION_LENGTH = 16

export interface FileFacts {
  name: string
  type: string
  size: number
}

const essence = (type: string): string => (type.split(';')[0] ?? '').trim().toLowerCase()

/** Reads `accepted` as a browser reads an `accept` attribute. An empty list accepts everything. */
export function acceptsFile(accepted: string, { name, type }: Omit<FileFacts, 'size'>): boolean {
  const rules = accepted.split(',').map(essence).filter(Boolean)
  const matches = (rule: string): boolean => {
    if (rule.startsWith('.')) return name.toLowerCase().endsWith(rule)
    if (rule.endsWith('/*')) return rule === '*/*' || essence(type).startsWith(rule.slice(0, -1))
    return essence(type) === rule
  }
  return rules.length === 0 || rules.some(matches)
}

/** Fails with the first file that the server's settings refuse in `details.file`. */
export function checkFiles(files: readonly FileFacts[], settings: PublicSettings): void {
  if (files.length > 0 && settings.disableFileAttachment) throw failure('files_disabled')
  if (files.length > MAX_FILES)
    throw failure('too_many_files', `A secret may have at most ${MAX_FILES} files.`, { limit: MAX_FILES })

  const accepted = settings.acceptedFileTypes ?? ''
  const limit = settings.maxAttachmentSizeTotal || DEFAULT_MAX_ATTACHMENTS_SIZE
  let total = 0
  for (const file of files) {
    total += file.size
    if ([file.name, file.type].some((label) => utf8(label).length > MAX_NAME_SIZE))
      throw failure('invalid_request', `A file's name or type may have at most ${MAX_NAME_SIZE} bytes.`)
    if (!acceptsFile(accepted, file))
      throw failure('file_type', `This server takes only these file types: ${accepted}.`, { file: file.name })
    if (total > limit) {
      const message = `This server takes at most ${formatSize(limit)} of files in one secret.`
      throw failure('files_too_large', message, { file: file.name, limit })
    }
  }
}

/** In English, for messages and the terminal. */
export function formatSize(bytes: number): string {
  // The next unit starts at 1000, so that no size has four digits.
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes * 1.024, 1)) / 10), 3)
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${['bytes', 'KiB', 'MiB', 'GiB'][power]}`
}

/** Splits `a.tar.gz` into `a.tar` and `.gz`. A leading dot starts no extension. */
export function splitExtension(name: string): [stem: string, extension: string] {
  const dot = name.lastIndexOf('.')
  return dot > 0 && name.length - dot <= MAX_EXTENSION_LENGTH
    ? [name.slice(0, dot), name.slice(dot)]
    : [name, '']
}

/** Makes a sender's name into one plain file name that is valid on every system, and is never empty. */
export function safeFileName(name: string): string {
  const cleaned = (name.split(/[/\\]/).findLast(Boolean) ?? '')
    // Direction controls can make "txt.exe" read as "exe.txt".
    .replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]/gu, '_')
    .replace(/^[a-z]:/i, '')
    .replace(/:/g, '_')
    .trimStart()
    .replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, '_$1')
  const [stem, extension] = splitExtension(cleaned)
  // encodeInto stops at the last whole character that fits.
  const { read } = new TextEncoder().encodeInto(
    stem,
    new Uint8Array(MAX_SAVED_NAME_SIZE - utf8(extension).length),
  )
  return (stem.slice(0, read) + extension).replace(/[. ]+$/, '') || 'attachment'
}
