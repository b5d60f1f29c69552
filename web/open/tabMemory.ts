// What this tab must not forget in a reload: its claim on a share, or the only copy of a plain secret.
import { decodeUtf8 } from '../../shared/bytes.js'
import type { SavedClaim } from '../../shared/client/types.js'
import { randomToken } from '../../shared/random.js'
import { slot } from '../storage.js'
import { deleteBlob, getBlob, putBlob } from './blobStore.js'

interface Kept {
  claim?: SavedClaim
  /** A small ciphertext. */
  inline?: string
  /** The name of a large one in the blob store. */
  blob?: string
}

export interface TabMemory {
  loadClaim(id: string): SavedClaim | undefined
  saveClaim(id: string, claim: SavedClaim): void
  loadCiphertext(id: string): Promise<Blob | undefined>
  saveCiphertext(id: string, ciphertext: Blob): Promise<void>
  forget(id: string): Promise<void>
}

/** Up to this size a ciphertext goes to session storage, which ends with the tab and works in private windows. */
const MAX_INLINE_SIZE = 256 * 1024

const saved = slot<Record<string, Kept | undefined>>('sessionStorage', 'reading')
const read = (id: string): Kept => saved.read()?.[id] ?? {}
const write = (id: string, kept?: Kept): void => saved.write({ ...saved.read(), [id]: kept })

/** Holds every ciphertext too, in case storing it fails. */
const held = new Map<string, Blob>()

export const tabMemory: TabMemory = {
  loadClaim: (id) => read(id).claim,
  saveClaim: (id, claim) => write(id, { claim }),

  async loadCiphertext(id) {
    const { inline, blob } = read(id)
    if (held.has(id)) return held.get(id)
    if (inline) return new Blob([inline])
    return blob ? getBlob(blob).catch(() => undefined) : undefined
  },

  async saveCiphertext(id, ciphertext) {
    held.set(id, ciphertext)
    const small = ciphertext.size <= MAX_INLINE_SIZE
    const inline = small && decodeUtf8(new Uint8Array(await ciphertext.arrayBuffer()))
    if (inline) return write(id, { inline })
    const blob = randomToken()
    write(id, { blob })
    await putBlob(blob, ciphertext).catch(() => {})
  },

  async forget(id) {
    const { blob } = read(id)
    held.delete(id)
    write(id, undefined)
    if (blob) await deleteBlob(blob).catch(() => {})
  },
}
