// The worker's half of opening a secret, which the create screen never downloads.
import type { Remote } from 'comlink'
import { toSource } from '../../shared/bytes.js'
import { blobSink } from '../../shared/client/memory.js'
import { peekSecret } from '../../shared/client/open.js'
import type { OpenedSecret, PeekOptions, PendingSecret, ReaderMemory } from '../../shared/client/types.js'
import type { TransferListener } from '../composables/transfer.js'
import type { TabMemory } from '../open/tabMemory.js'

export type RemoteTabMemory = Remote<TabMemory>
export type SecretFacts = Omit<PendingSecret, 'prepare' | 'open' | 'release'>

export interface Reading extends Pick<PendingSecret, 'prepare' | 'release'> {
  facts: SecretFacts
  open(passphrase: string, listener: TransferListener): Promise<OpenedSecret>
}

/** Streams cannot cross to the main thread, where the tab's storage is, but Blobs can. */
function toReaderMemory(tab: RemoteTabMemory): ReaderMemory {
  return {
    loadClaim: (id) => tab.loadClaim(id),
    saveClaim: (id, claim) => tab.saveClaim(id, claim),
    forget: (id) => tab.forget(id),
    async loadCiphertext(id) {
      const ciphertext = await tab.loadCiphertext(id)
      return ciphertext && toSource(ciphertext)
    },
    async saveCiphertext(id, chunks) {
      const writer = await blobSink.create()
      for await (const chunk of chunks) await writer.write(chunk)
      const ciphertext = await writer.close()
      await tab.saveCiphertext(id, ciphertext)
      return toSource(ciphertext)
    },
  }
}

export async function startReading(
  link: string,
  options: PeekOptions,
  tab: RemoteTabMemory,
): Promise<Reading> {
  let report: TransferListener | undefined
  const onRetry = (): void => report?.('retry')
  const pending = await peekSecret(link, { ...options, onRetry, memory: toReaderMemory(tab) })
  const { id, needsPassphrase, resumed, size, readsLeft, expiresAt } = pending
  return {
    facts: { id, needsPassphrase, resumed, size, readsLeft, expiresAt },
    prepare: (passphrase) => pending.prepare(passphrase),
    release: () => pending.release(),
    open(passphrase, listener) {
      report = listener
      return pending.open({ passphrase, onProgress: listener })
    },
  }
}
