// Comlink passes on only an error's message. Both sides import this, so that its code crosses too.
import { transferHandlers } from 'comlink'
import { isFailure, ReadonceError } from '../../shared/errors.js'

type Carried = Pick<ReadonceError<string>, 'code' | 'message' | 'details'>

const { canHandle } = transferHandlers.get('throw') as {
  canHandle(value: unknown): value is { value: unknown }
}

function carry(error: unknown): Carried {
  if (isFailure(error)) return { code: error.code, message: error.message, details: error.details }
  const { name = 'unexpected', message = '' } = error instanceof Error ? error : {}
  // Each browser has its own words for an import that failed.
  return { code: /import.*module/i.test(message) ? 'load_failed' : name, message, details: {} }
}

transferHandlers.set('throw', {
  canHandle,
  serialize: ({ value }: { value: unknown }) => [carry(value), []],
  deserialize({ code, message, details }: Carried) {
    throw new ReadonceError(code, message, details)
  },
})
