// Everything the commands print. Results go to standard output, and all else to standard error.
import { ReadonceError } from '../shared/errors.js'

export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'warning', 'error', 'fatal', 'panic']

let threshold = LOG_LEVELS.indexOf('info')
let showsProgress = false

export function setLogLevel(level: string): void {
  threshold = LOG_LEVELS.indexOf(level)
}

/** Spells out control characters, so that another party's text cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /(?![\t\n]|\r\n)\p{Cc}/gu,
    (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`,
  )
}

export function clearProgress(): void {
  if (showsProgress) process.stderr.write('\r\x1b[K')
  showsProgress = false
}

export function log(level: 'debug' | 'info' | 'warning' | 'panic', message: string): void {
  if (LOG_LEVELS.indexOf(level) < threshold) return
  clearProgress()
  process.stderr.write(`${printable(message)}\n`)
}

/** Rewrites the last line, on a terminal only. */
export function showProgress(text: string): void {
  if (!process.stderr.isTTY || threshold > LOG_LEVELS.indexOf('info')) return
  process.stderr.write(`\r\x1b[K${text}`)
  showsProgress = true
}

/** A failure of the command itself, whose message is the sentence to show. */
export function commandError(message: string): ReadonceError<string> {
  return new ReadonceError('command_failed', message)
}

/** The system's reason for a failed file operation, without the call and path that Node adds. */
export function systemReason(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? code ?? 'unknown error'
}

/** Resolves once the system has taken the output, so that a closed pipe or a full disk is noticed. */
export function print(output: string | Uint8Array): Promise<void> {
  clearProgress()
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void =>
      reject(commandError(`Cannot write the output: ${systemReason(error)}.`))
    process.stdout.once('error', fail).write(output, (error) => {
      if (error) return fail(error)
      process.stdout.off('error', fail)
      resolve()
    })
  })
}

export function printJson(value: unknown): Promise<void> {
  return print(`${JSON.stringify(value)}\n`)
}

/** Aborts on the first Ctrl+C or SIGTERM, to let a command tidy up. A second one ends it outright. */
export function interruption(): AbortSignal {
  const controller = new AbortController()
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => controller.abort())
  return controller.signal
}
