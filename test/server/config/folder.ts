import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect } from 'vitest'
import { loadConfig } from '../../../server/config/load.js'
import { scratchFolder } from '../../support/processes.js'

/** Loads the settings in a new folder that holds `files`. */
export function load({ env = {}, flags = {}, files = {} } = {}) {
  const cwd = scratchFolder()
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true })
    writeFileSync(join(cwd, name), content)
  }
  return { cwd, ...loadConfig({ cwd, env, flags }) }
}

export function refusal(message) {
  return expect.objectContaining({ code: 'invalid_setting', message: expect.stringMatching(message) })
}

const utf16 = (text) => Buffer.from(text, 'utf16le')

/** The ways in which editors save one and the same text. */
export const SAVED_AS = Object.entries({
  'a byte order mark': (text) => `\uFEFF${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'UTF-16 and CRLF': (text) => utf16(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
  'big-endian UTF-16': (text) => utf16(`\uFEFF${text}`).swap16(),
  'unmarked UTF-16': utf16,
  'no final line break': (text) => text.trimEnd(),
})
