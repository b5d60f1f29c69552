import { getSystemErrorMap } from 'node:util'
import { closest, distance } from 'fastest-levenshtein'
import { ReadonceError } from '../../shared/errors.js'

export type Warn = (message: string) => void

/** Stops the start. The sentence is all that the operator sees. */
export function settingError(message: string): ReadonceError<'invalid_setting'> {
  return new ReadonceError('invalid_setting', message)
}

/** `found` is left out for a secret. */
export function wrongValue(where: string, expected: string, found?: string): Error {
  const quoted = found === undefined ? '' : `, but it is ${JSON.stringify(found.slice(0, 80))}`
  return settingError(`${where} must be ${expected}${quoted}.`)
}

export function unknownKey(where: string, key: string, known: string[]): string {
  const lowerCase = known.map((each) => each.toLowerCase())
  const nearest = closest(key.toLowerCase(), lowerCase)
  const isNear = distance(key.toLowerCase(), nearest) <= Math.max(key.length, nearest.length) / 2
  const hint = isNear ? ` Did you mean ${known[lowerCase.indexOf(nearest)]}?` : ''
  return `${where} is not a setting, and is ignored.${hint}`
}

/** Words a failed system call, as in "no such file or directory". */
export function causeOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException
  return getSystemErrorMap().get(errno)?.[1] ?? message
}
