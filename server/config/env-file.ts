// The usual parsers skip a line that they cannot read and cut `pass#word` short, both in silence.
import { settingError } from './problems.js'
import { lineAt } from './text-file.js'

export interface EnvEntry {
  name: string
  value: string
  line: number
}

const SPACE = String.raw`[^\S\n]`
const FILLER = /\s+|#.*/y
const NAME = new RegExp(String.raw`(?:export${SPACE}+)?([\w.-]+)${SPACE}*=`, 'y')
const QUOTED = new RegExp(String.raw`${SPACE}*(?:"((?:\\[^]|[^"\\])*)"|'([^']*)')${SPACE}*(?=#|\n|$)`, 'y')
const UNQUOTED = new RegExp(String.raw`(?!${SPACE}*["'“”‘’„])[^\n]*`, 'y')

/** Reads `NAME=value` lines. Nothing is expanded, since bcrypt hashes are full of `$`. */
export function parseEnvFile(text: string, file: string): EnvEntry[] {
  let offset = 0
  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = offset
    const match = pattern.exec(text)
    if (match) offset = pattern.lastIndex
    return match
  }
  function takeValue(): string | undefined {
    const quoted = take(QUOTED)
    if (quoted) return quoted[2] ?? quoted[1]?.replace(/\\(["\\$])/g, '$1')
    return take(UNQUOTED)?.[0].replace(/\s#.*/s, '').trim()
  }

  const entries: EnvEntry[] = []
  while (offset < text.length) {
    if (take(FILLER)) continue
    const line = lineAt(text, offset)
    const name = take(NAME)?.[1]
    if (!name) throw settingError(`Line ${line} of ${file} must be of the form NAME=value.`)
    const value = takeValue()
    if (value === undefined)
      throw settingError(`${name} in ${file} (line ${line}) must have matching straight quotes, or none.`)
    entries.push({ name, value, line })
  }
  return entries
}
