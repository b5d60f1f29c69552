import { proxy, type Remote } from 'comlink'
import { nextTick, shallowReactive, type ShallowRef } from 'vue'
import { type ErrorCode, failure, isFailure } from '../../shared/errors.js'
import { parseLink } from '../../shared/link.js'
import { useLeaveWarning } from '../composables/events.js'
import { useSettledText } from '../composables/settled.js'
import { type Transfer, useTransfer } from '../composables/transfer.js'
import { replaceRoute } from '../router.js'
import { settings } from '../settings.js'
import { inWorker } from '../worker/client.js'
import type { Reading, SecretFacts } from '../worker/reader.js'
import { revealed } from './revealed.js'
import { tabMemory } from './tabMemory.js'

export interface OpenState {
  /** `stalled` is a link that could not be checked, and `closed` one that leads nowhere for good. */
  step: 'checking' | 'stalled' | 'key' | 'ready' | 'closed'
  id: string
  key: string
  passphrase: string
  facts?: SecretFacts
  error?: unknown
  /** This tab has taken its read, and has yet to finish. */
  started?: boolean
  /** A plain secret that has left the server, but could not be opened. */
  kept?: Blob
}

export interface Opening {
  state: OpenState
  transfer: ShallowRef<Transfer | undefined>
  check(): Promise<void>
  reveal(): Promise<void>
}

const KEY_TROUBLE: ErrorCode[] = ['link_incomplete', 'wrong_link', 'wrong_key']
const FINAL: ErrorCode[] = [
  'already_read',
  'burned',
  'expired',
  'not_found',
  'invalid_link',
  'claim_lapsed',
  'reply_lost',
  'tampered',
  'tags_missing',
]

/** Takes a link from the first look to the revealed secret. Only `reveal` can spend a read. */
export function useOpen(link: string): Opening {
  const state = shallowReactive<OpenState>({ step: 'checking', id: '', key: '', passphrase: '' })
  const { busy, transfer, track } = useTransfer()
  let reading: Remote<Reading> | undefined

  // A failure here comes again when the secret is opened, and is shown then.
  const prepare = (passphrase: string): void => void reading?.prepare(passphrase).catch(() => {})
  useSettledText(() => state.passphrase, prepare)
  useLeaveWarning(() => state.kept !== undefined)

  async function fail(error: unknown): Promise<void> {
    const kept = await tabMemory.loadCiphertext(state.id)
    const started = tabMemory.loadClaim(state.id) !== undefined
    // Someone who typed a key can be mistaken in more ways than a link can, and must be able to try again.
    const mistyped = state.key && isFailure(error, 'link_incomplete', 'invalid_link', 'tags_missing')
    if (kept && (mistyped || isFailure(error, 'wrong_link', 'not_found'))) error = failure('wrong_key')
    else if (mistyped) error = failure('wrong_link')

    if (isFailure(error, ...KEY_TROUBLE)) state.step = 'key'
    else if (isFailure(error, ...FINAL)) state.step = 'closed'
    else if (state.step === 'checking') state.step = 'stalled'
    Object.assign(state, { error, kept, started })
  }

  async function peek(): Promise<Remote<Reading>> {
    const options = { settings, key: state.key || undefined }
    const found = await inWorker((api) => api.peek(link, options, proxy(tabMemory) as never))
    state.facts = await found.facts
    reading = found
    prepare(state.passphrase)
    return found
  }

  async function check(): Promise<void> {
    Object.assign(state, { step: 'checking', error: undefined })
    try {
      state.id = parseLink(link).id
      await peek()
      // It has left the server already, so trying the key costs nothing.
      if (await tabMemory.loadCiphertext(state.id)) return await reveal()
      Object.assign(state, { step: 'ready', started: state.facts?.resumed })
    } catch (error) {
      await fail(error)
    }
  }

  async function reveal(): Promise<void> {
    if (busy.value) return
    state.error = undefined
    await track(async (listener) => {
      const hasNewKey = state.step === 'key'
      const found = reading && !hasNewKey ? reading : await peek()
      if (hasNewKey && state.facts?.needsPassphrase) return void (state.step = 'ready')
      const secret = await found.open(state.passphrase, proxy(listener))
      revealed.value = { ...secret, saved: shallowReactive(new Set()) }
      state.kept = undefined
      replaceRoute('#/secret')
      // Forgotten at once, or a reload before the server has answered would offer the secret again.
      void tabMemory.forget(state.id)
      void nextTick(() => found.release())
    }).catch(fail)
  }

  void check()
  return { state, transfer, check, reveal }
}
