import { type ByteSource, collect, toSource, utf8 } from '../bytes.js'
import { isFailure, ReadonceError } from '../errors.js'
import { readKey } from '../link.js'
import { blobSink, volatileMemory } from './memory.js'
import { openStored } from './open-plain.js'
import { peekSecret } from './open.js'
import type { OpenedSecret, OpenOptions, PeekOptions } from './types.js'

export type FetchOptions = PeekOptions & Omit<OpenOptions, 'sink'>

/** A plain ots secret left the server but was not opened. `ciphertext` is its only copy, in base64. */
export class UnopenedSecretError extends ReadonceError {
  override readonly name = 'UnopenedSecretError'
  readonly ciphertext: Blob

  constructor(cause: ReadonceError, ciphertext: Blob) {
    super(cause.code, cause.message, cause.details)
    this.ciphertext = ciphertext
  }
}

/**
 * Opens a link, which spends one read, and resolves once the whole secret has been verified.
 * To stream files somewhere, or to release the claim later, use `peekSecret`.
 *
 * @throws {UnopenedSecretError} if the key of a plain ots secret fails; `decryptSecret` tries another.
 * @throws {ReadonceError} otherwise, such as `link_incomplete`, `wrong_passphrase` or `already_read`.
 */
export async function fetchSecret(link: string, options: FetchOptions = {}): Promise<OpenedSecret> {
  const memory = options.memory ?? volatileMemory()
  const pending = await peekSecret(link, { ...options, memory })
  try {
    const secret = await pending.open(options)
    await pending.release()
    return secret
  } catch (error) {
    const stored = await memory.loadCiphertext(pending.id)
    throw stored && isFailure(error)
      ? new UnopenedSecretError(error, new Blob(await collect(stored.read())))
      : error
  }
}

/** Opens base64 ciphertext without a server. Fails with `wrong_key`. */
export function decryptSecret(ciphertext: string | Blob | ByteSource, key: string): Promise<OpenedSecret> {
  const stored = toSource(typeof ciphertext === 'string' ? utf8(ciphertext) : ciphertext)
  return openStored(stored, readKey(key).keys, blobSink)
}
