import { existsSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import {
  base64Size,
  BLOCK_SIZE,
  cipherFileSize,
  DEFAULT_MAX_ATTACHMENTS_SIZE,
  HEADER_SIZE,
} from '../../shared/sizes.js'
import { parseCustomizeFile } from './customize-file.js'
import { CUSTOMIZE_KEYS, type KeySpec } from './customize-keys.js'
import { wrongValue, type Warn } from './problems.js'
import { readTextFile } from './text-file.js'
import type { Customization } from './types.js'

/** What a secret may hold beside its files' bytes: the text, and the files' names and types. */
const ROOM_FOR_TEXT = 2 * 2 ** 20

const DEFAULTS = Object.fromEntries(
  Object.entries<KeySpec>(CUSTOMIZE_KEYS).flatMap(([key, spec]) =>
    spec.default && 'parse' in spec.form ? [[key, spec.form.parse(spec.default)]] : [],
  ),
)

/** Files are base64 within the plaintext, and the ciphertext is base64 again. */
function secretSizeFor(filesSize: number, textSize: number): number {
  return base64Size(cipherFileSize(base64Size(filesSize) + textSize))
}

function filesSizeFor(secretSize: number): number {
  const plaintextSize = Math.floor(secretSize / 4) * 3 - HEADER_SIZE - BLOCK_SIZE
  const textSize = Math.min(ROOM_FOR_TEXT, plaintextSize / 8)
  // To clients, 0 would mean the default.
  return Math.max(1, Math.floor((plaintextSize - textSize) / 4) * 3)
}

function settleSizes(customize: Customization, warn: Warn): void {
  const { maxSecretSize } = customize
  customize.maxAttachmentSizeTotal ||= maxSecretSize
    ? filesSizeFor(maxSecretSize)
    : DEFAULT_MAX_ATTACHMENTS_SIZE
  customize.maxSecretSize ||= secretSizeFor(customize.maxAttachmentSizeTotal, ROOM_FOR_TEXT)
  if (
    !customize.disableFileAttachment &&
    secretSizeFor(customize.maxAttachmentSizeTotal, 0) > customize.maxSecretSize
  )
    warn('Files as large as maxAttachmentSizeTotal do not fit maxSecretSize. Set one, and the other follows.')
}

function checkOverlay(folder: string, file: string, warn: Warn): string {
  if (!existsSync(folder) || !statSync(folder).isDirectory())
    throw wrongValue(`overlayFSPath in ${file}`, 'a folder that exists', folder)
  const page = join(folder, 'index.html')
  if (existsSync(page))
    warn(`${page} is skipped: the page itself cannot be replaced. Use accentColor, customCss and notice.`)
  return folder
}

/** Reads `customize.yaml`, if one is named, and fills in the defaults. */
export function loadCustomization(file: string | undefined, cwd: string, warn: Warn): Customization {
  const given = file ? parseCustomizeFile(readTextFile(file, 'CUSTOMIZE'), file, warn) : {}
  const unset = { acceptedFileTypes: '', metricsAllowedSubnets: [] as string[] }
  const customize = { ...unset, ...DEFAULTS, ...given } as Customization
  settleSizes(customize, warn)
  if (file && customize.overlayFSPath)
    customize.overlayFSPath = checkOverlay(resolve(cwd, customize.overlayFSPath), file, warn)
  if (customize.customCss && /^[^{\n]+\.css$/i.test(customize.customCss))
    customize.customCss = readTextFile(resolve(cwd, customize.customCss), `customCss in ${file}`)
  return customize
}
