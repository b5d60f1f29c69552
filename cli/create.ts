import { constants, existsSync } from 'node:fs'
import { access, stat } from 'node:fs/promises'
import { basename } from 'node:path'
import { decodeUtf8 } from '../shared/bytes.js'
import type { Attachment } from '../shared/client/types.js'
import { prepareKey } from '../shared/crypto/keys.js'
import { MAX_TEXT_SIZE } from '../shared/sizes.js'
import { readChunks } from './file-source.js'
import type { ShareFlags } from './options.js'
import { isInteractive, promptHidden, readInput } from './prompt.js'
import { share, shareOptions } from './share.js'
import { commandError, systemReason } from './terminal.js'

export interface CreateFlags extends ShareFlags {
  secretFrom: string
  file?: string[]
  text: boolean
  raw?: boolean
}

const isSpace = (byte: number): boolean => byte === 0x20 || (byte >= 0x09 && byte <= 0x0d)

function trim(bytes: Uint8Array): string | Uint8Array {
  const end = bytes.findLastIndex((byte) => !isSpace(byte)) + 1
  return (
    decodeUtf8(bytes)?.trim() ??
    bytes.subarray(
      bytes.findIndex((byte) => !isSpace(byte)),
      end,
    )
  )
}

async function readText({ text, secretFrom, raw }: CreateFlags): Promise<string | Uint8Array> {
  if (!text) return ''
  const bytes =
    secretFrom === '-' && isInteractive()
      ? Buffer.from(await promptHidden('Secret (not shown): '))
      : await readInput(secretFrom, MAX_TEXT_SIZE)
  return raw ? bytes : trim(bytes)
}

async function attach(path: string): Promise<Attachment> {
  const stats = await access(path, constants.R_OK)
    .then(() => stat(path))
    .catch((error: unknown) => {
      throw commandError(`Cannot read ${path}: ${systemReason(error)}.`)
    })
  if (stats.isDirectory()) throw commandError(`${path} is a folder. Pack it into one file first.`)
  // A pipe tells its size only by ending, and the size has to be known before the upload starts.
  const content =
    stats.isFile() && stats.size > 0
      ? { size: stats.size, read: () => readChunks(path) }
      : await readInput(path, MAX_TEXT_SIZE)
  const { default: mime } = await import('mime')
  return { name: basename(path), type: mime.getType(path) ?? undefined, content }
}

export async function create(flags: CreateFlags): Promise<void> {
  const options = await shareOptions(flags)
  const paths = (flags.file ?? []).flatMap((list) =>
    existsSync(list) ? [list] : list.split(',').filter(Boolean),
  )
  const readContent = async () => {
    const files: Attachment[] = []
    for (const path of paths) files.push(await attach(path))
    return { files, text: await readText(flags) }
  }
  const [prepared, content] = await Promise.all([prepareKey(options.passphrase), readContent()])
  await share({ ...options, ...content }, flags, prepared)
}
