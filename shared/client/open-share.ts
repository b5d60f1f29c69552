// Opens a tagged share: claim, download, verify, decrypt, release.
import {
  type ClaimRequest,
  type ClosedPeekReply,
  type PeekReply,
  SHARE_TOKEN_HEADER,
  type WaitingPeekReply,
} from '../api.js'
import { type Bytes, fromHex, sizeOf } from '../bytes.js'
import { deriveShareKeys, type ShareKeys } from '../crypto/keys.js'
import { decrypt } from '../crypto/openssl.js'
import { verifyTag } from '../crypto/tags.js'
import { type ErrorCode, failure, isFailure, type ReadonceError } from '../errors.js'
import { readPlaintext } from '../meta/reader.js'
import { randomToken } from '../random.js'
import { BLOCK_SIZE, HEADER_SIZE, PART_SIZE, partCount, TAG_SIZE } from '../sizes.js'
import { type ApiRequest, briefly, exchange, readChunks, send, sendJson } from './http.js'
import { blobSink } from './memory.js'
import { pipeline } from './pipeline.js'
import type {
  FileSink,
  OpenedSecret,
  OpenOptions,
  PendingSecret,
  ReaderMemory,
  RequestOptions,
  SavedClaim,
} from './types.js'

export interface ShareAccess {
  instance: string
  id: string
  key: string
  linkProof: string
  options: RequestOptions
  memory: ReaderMemory
}

const CODE_BY_STATE: Record<ClosedPeekReply['state'], ErrorCode> = {
  uploading: 'upload_unfinished',
  read: 'already_read',
  burned: 'burned',
  expired: 'expired',
}

export function peek(
  instance: string,
  id: string,
  options: RequestOptions,
  linkProof?: string,
): Promise<PeekReply> {
  const request: ApiRequest = {
    method: 'POST',
    path: `api/shares/${id}/peek`,
    json: { link_proof: linkProof },
  }
  return sendJson(instance, briefly(options), request)
}

function whyClosed({ state, ended_at }: ClosedPeekReply): ReadonceError {
  return failure(CODE_BY_STATE[state] ?? 'bad_reply', undefined, { endedAt: ended_at })
}

function* upTo(count: number): Generator<number> {
  for (let index = 0; index < count; index++) yield index
}

class PendingShare implements PendingSecret {
  readonly id: string
  readonly needsPassphrase: boolean
  readonly size: number
  readsLeft?: number
  expiresAt?: string
  /** Whether the server may know our token, in which case it must not be forgotten. */
  private mayHoldClaim: boolean
  private derived?: { passphrase: string; keys: Promise<ShareKeys> }

  constructor(
    private readonly access: ShareAccess,
    private readonly claim: SavedClaim,
    readonly resumed: boolean,
  ) {
    const { size, salt, passphrase } = claim
    const isFileSize = Number.isSafeInteger(size) && size > HEADER_SIZE && size % BLOCK_SIZE === 0
    if (!isFileSize || !/^[0-9a-f]{16}$/.test(salt)) throw failure('tampered')
    this.id = access.id
    this.size = size
    this.needsPassphrase = passphrase
    this.mayHoldClaim = resumed
  }

  async prepare(passphrase?: string): Promise<void> {
    if (passphrase || !this.needsPassphrase) await this.keysFor(passphrase)
  }

  async open<Content>({ passphrase, sink, signal, onProgress }: OpenOptions<Content> = {}): Promise<
    OpenedSecret<Content>
  > {
    if (this.needsPassphrase && !passphrase) throw failure('passphrase_required')
    const options = { ...this.access.options, signal: signal ?? this.access.options.signal }
    const keys = await this.keysFor(passphrase)
    await this.takeClaim(keys, options)
    try {
      const plaintext = () => decrypt(keys.cipher, this.download(keys, options, onProgress))
      return { ...(await readPlaintext(plaintext, sink ?? (blobSink as FileSink<Content>))), encrypted: true }
    } catch (error) {
      if (isFailure(error, 'not_found')) throw failure('claim_lapsed')
      // The key has been proved by now, so anything that does not fit was changed.
      throw isFailure(error, 'wrong_key', 'bad_reply', 'invalid_part') ? failure('tampered') : error
    }
  }

  async release(): Promise<void> {
    const { instance, id, options, memory } = this.access
    // If this never arrives, the claim lapses, to the same effect.
    await send(
      instance,
      { ...briefly(options), signal: undefined },
      this.claimRequest('DELETE', 'claim'),
    ).catch(() => {})
    await memory.forget(id).catch(() => {})
  }

  private keysFor(given = ''): Promise<ShareKeys> {
    const passphrase = this.needsPassphrase ? given : ''
    if (this.derived?.passphrase !== passphrase) {
      const keys = deriveShareKeys(this.access.key, fromHex(this.claim.salt), passphrase)
      keys.catch(() => (this.derived = undefined))
      this.derived = { passphrase, keys }
    }
    return this.derived.keys
  }

  private claimRequest(method: ApiRequest['method'], path: string): ApiRequest {
    return {
      method,
      path: `api/shares/${this.id}/${path}`,
      headers: { [SHARE_TOKEN_HEADER]: this.claim.token },
    }
  }

  private async takeClaim({ readProof }: ShareKeys, options: RequestOptions): Promise<void> {
    const { instance, id, linkProof, memory } = this.access
    const json: ClaimRequest = { link_proof: linkProof, read_proof: readProof, claim_token: this.claim.token }
    let mayHaveClaimed = this.mayHoldClaim
    const onRetry = (): void => {
      mayHaveClaimed = true
      options.onRetry?.()
    }
    // Saved first: a reader that stops at any later moment can come back with the same token.
    await memory.saveClaim(id, this.claim)
    this.mayHoldClaim = true
    try {
      await sendJson(
        instance,
        { ...options, onRetry },
        { method: 'POST', path: `api/shares/${id}/claim`, json },
      )
    } catch (error) {
      const isGone = isFailure(error, 'not_found')
      if (isGone || (!mayHaveClaimed && isFailure(error, 'wrong_passphrase', 'too_many_attempts'))) {
        this.mayHoldClaim = false
        this.claim.token = randomToken()
        await memory.forget(id)
      }
      if (isFailure(error, 'wrong_passphrase') && !this.needsPassphrase) throw failure('tampered')
      if (!isGone) throw error
      const reply = await peek(instance, id, options, linkProof)
      throw reply.state === 'waiting' ? failure('claim_lapsed') : whyClosed(reply)
    }
  }

  private async *download(
    { tag }: ShareKeys,
    options: RequestOptions,
    onProgress: OpenOptions['onProgress'],
  ): AsyncGenerator<Bytes> {
    const getPart = async (index: number, _: number, signal: AbortSignal): Promise<Bytes[]> => {
      const request = this.claimRequest('GET', `parts/${index}`)
      const tagged = await exchange(this.access.instance, { ...options, signal }, request, (reply) =>
        readChunks(reply, PART_SIZE + TAG_SIZE),
      )
      return verifyTag(tag, this.size, index, tagged)
    }
    let done = 0
    onProgress?.({ done, total: this.size })
    for await (const part of pipeline(upTo(partCount(this.size)), options.signal, getPart)) {
      done += sizeOf(part)
      onProgress?.({ done, total: this.size })
      yield* part
    }
  }
}

export async function pendingShare(
  access: ShareAccess,
  reply: WaitingPeekReply | ClosedPeekReply,
): Promise<PendingSecret> {
  const saved = await access.memory.loadClaim(access.id)
  if (reply.state === 'waiting') {
    const { size, salt, passphrase, reads_left: readsLeft, expires_at: expiresAt } = reply
    const claim = { token: saved?.token ?? randomToken(), size, salt, passphrase }
    return Object.assign(new PendingShare(access, claim, saved !== undefined), { readsLeft, expiresAt })
  }
  // Our own claim is what closed it, and may still be alive.
  if (saved && (reply.state === 'read' || reply.state === 'expired'))
    return new PendingShare(access, saved, true)
  if (saved) await access.memory.forget(access.id)
  throw whyClosed(reply)
}
