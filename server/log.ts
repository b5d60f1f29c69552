import { pino, destination, stdTimeFunctions, type DestinationStream, type Logger } from 'pino'
import { ReadonceError } from '../shared/errors.js'
import { causeOf, settingError } from './config/problems.js'
import type { Config } from './config/types.js'

/** What is held for a log file on a full disk, before lines are dropped. */
const MAX_BACKLOG = 8 * 2 ** 20

/** Only our own messages are safe: those of drivers and parsers quote commands, rows and input. */
function describeError(error: unknown): object {
  if (error instanceof ReadonceError) return { code: error.code, message: error.message }
  if (!(error instanceof Error)) return { type: typeof error }
  const { name, code, syscall, message, stack = '' } = error as NodeJS.ErrnoException
  const frames = stack.slice(stack.indexOf(message) + message.length).match(/^ +at .*/gm)
  return { type: name, code, syscall, stack: frames?.join('\n') }
}

/** Makes one write for each turn of the event loop, where a busy server would make dozens. */
function batched(sink: DestinationStream): DestinationStream {
  let pending = ''
  function flush(): void {
    if (pending) sink.write(pending)
    pending = ''
  }
  process.on('exit', flush)
  return {
    write(line) {
      if (!pending) setImmediate(flush)
      pending += line
    },
  }
}

/** JSON lines, in the file or on standard output; plain text if that is a terminal. */
export async function openLogOutput(file: string | undefined): Promise<DestinationStream> {
  if (!file && process.stdout.isTTY) {
    const { PinoPretty } = await import('pino-pretty')
    return PinoPretty({ sync: true, singleLine: true, translateTime: 'SYS:HH:MM:ss' })
  }
  try {
    const sink = destination({
      dest: file ?? 1,
      sync: true,
      mkdir: true,
      mode: 0o600,
      maxLength: MAX_BACKLOG,
    })
    // A log that cannot be written must not keep people from their secrets.
    return batched(sink.on('error', () => {}))
  } catch (error) {
    throw settingError(`${file}, named by LOG_FILE, cannot be written: ${causeOf(error)}.`)
  }
}

export function createLog({ logLevel }: Config, output: DestinationStream): Logger {
  return pino(
    {
      level: logLevel === 'warning' ? 'warn' : logLevel,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { err: describeError },
      hooks: {
        logMethod(args, method) {
          // Given no message, pino would use the error's own.
          if (args.length === 1 && typeof args[0] === 'object')
            method.call(this, args[0], 'Something failed.')
          else method.apply(this, args)
        },
      },
    },
    output,
  )
}
