// Every change that a share can undergo. The stores apply these atomically, so the protocol is written once.
import type { ClaimReply, ClaimRequest, UploadRequest } from '../../shared/api.js'
import { failure, type ReadonceError } from '../../shared/errors.js'
import { HEADER_SIZE, partCount, partSize, TAG_SIZE } from '../../shared/sizes.js'
import { DAY, MINUTE, stateOf, type Claim, type Share } from './share.js'
import type { Change, Rule } from './store.js'
import { hashOf, sameHash } from './tokens.js'

const UPLOAD_IDLE_LIMIT = 10 * MINUTE
/** Each new part earns an upload this much time, so that a trickle cannot hold space for long. */
const UPLOAD_TIME_PER_PART = 2 * MINUTE
const CLAIM_IDLE_LIMIT = 5 * MINUTE
const FREE_ATTEMPTS = 5
const FIRST_DELAY = 2000
const LONGEST_DELAY = 60 * MINUTE
const SALT_OFFSET = 'Salted__'.length

export function newShare(
  request: UploadRequest,
  { ownerToken, client, expiresAt }: { ownerToken: string; client: string; expiresAt: number },
  now: number,
): Share {
  return {
    size: request.size,
    ownerHash: hashOf(ownerToken),
    linkVerifier: request.link_verifier,
    readVerifier: request.read_verifier,
    passphrase: request.passphrase ?? false,
    createdAt: now,
    expiresAt,
    upload: { client, received: '0', count: 0, lapsesAt: now + UPLOAD_IDLE_LIMIT },
    salt: '',
    readsLeft: request.reads ?? 1,
    claims: [],
    wrongPassphrases: 0,
    nextAttemptAt: 0,
  }
}

export function checkOwner(share: Share, token: string): void {
  if (!sameHash(share.ownerHash, hashOf(token))) throw failure('not_found')
}

export function checkLink(share: Share, proof: string): void {
  if (!sameHash(share.linkVerifier, hashOf(proof))) throw failure('wrong_link')
}

function checkIndex(share: Share, index: number): void {
  const count = partCount(share.size)
  if (index >= count)
    throw failure('invalid_part', `The parts of this secret are numbered from 0 to ${count - 1}.`)
}

/** The result tells whether this part completed the share. */
export function putPart(token: string, index: number, bytes: Buffer): Rule<boolean> {
  return (share, now) => {
    checkOwner(share, token)
    const state = stateOf(share, now)
    if (state === 'burned' || state === 'expired') throw failure('not_found')
    checkIndex(share, index)
    const length = partSize(share.size, index) + TAG_SIZE
    if (bytes.length !== length)
      throw failure(
        'invalid_part',
        `Part ${index} must have ${length} bytes with its tag, not ${bytes.length}.`,
      )

    const bit = 1n << BigInt(index)
    const received = BigInt(`0x${share.upload?.received ?? 0}`)
    // A repeat is saved as it is, because the first write may not have reached the replicas.
    if (!share.upload || received & bit) return { result: false, share }

    const count = share.upload.count + 1
    const earned = Math.min(UPLOAD_IDLE_LIMIT + count * UPLOAD_TIME_PER_PART, DAY)
    const lapsesAt = Math.min(now + UPLOAD_IDLE_LIMIT, share.createdAt + earned)
    const complete = count === partCount(share.size)
    const upload = complete
      ? undefined
      : { ...share.upload, received: (received | bit).toString(16), count, lapsesAt }
    const salt = index === 0 ? bytes.toString('hex', SALT_OFFSET, HEADER_SIZE) : share.salt
    return { result: complete, share: { ...share, upload, salt }, part: { index, bytes } }
  }
}

function claimOf(share: Share, token: string): Claim | undefined {
  const hash = hashOf(token)
  return share.claims.find((claim) => sameHash(claim.tokenHash, hash))
}

function withLapse(share: Share, claim: Claim, lapsesAt: number): Share {
  return { ...share, claims: share.claims.map((other) => (other === claim ? { ...claim, lapsesAt } : other)) }
}

function nextLapse(claim: Claim, now: number): number {
  if (now >= claim.lapsesAt) throw failure('not_found')
  return Math.min(now + CLAIM_IDLE_LIMIT, claim.takenAt + DAY)
}

type Granted = ClaimReply & { repeated: boolean }

function takeRead(share: Share, token: string, now: number): Change<Granted> {
  const claims = [
    ...share.claims,
    { tokenHash: hashOf(token), takenAt: now, lapsesAt: now + CLAIM_IDLE_LIMIT },
  ]
  return {
    result: { size: share.size, salt: share.salt, repeated: false },
    share: { ...share, readsLeft: share.readsLeft - 1, claims },
    spends: true,
  }
}

function countWrongPassphrase(share: Share, now: number): Share {
  const wrongPassphrases = share.wrongPassphrases + 1
  const doublings = wrongPassphrases - FREE_ATTEMPTS
  const nextAttemptAt = doublings < 0 ? 0 : now + Math.min(FIRST_DELAY * 2 ** doublings, LONGEST_DELAY)
  return { ...share, wrongPassphrases, nextAttemptAt }
}

/** A wrong passphrase is a result and not thrown, because it has to be counted. */
export function claim(request: ClaimRequest): Rule<Granted | ReadonceError> {
  return (share, now) => {
    checkLink(share, request.link_proof)
    const proven = sameHash(share.readVerifier, hashOf(request.read_proof))
    const earlier = claimOf(share, request.claim_token)
    if (earlier) {
      const renewed = withLapse(share, earlier, nextLapse(earlier, now))
      if (!proven) throw failure('wrong_passphrase')
      return { result: { size: share.size, salt: share.salt, repeated: true }, share: renewed }
    }
    if (stateOf(share, now) !== 'waiting') throw failure('not_found')
    if (now < share.nextAttemptAt)
      throw failure('too_many_attempts', undefined, {
        retryAfter: Math.ceil((share.nextAttemptAt - now) / 1000),
      })
    if (!proven) return { result: failure('wrong_passphrase'), share: countWrongPassphrase(share, now) }
    return takeRead(share, request.claim_token, now)
  }
}

/** The claim of `/api/get`, for which the id is enough unless there is a passphrase. */
export function claimById(token: string): Rule<Granted> {
  return (share, now) => {
    if (stateOf(share, now) !== 'waiting') throw failure('not_found')
    if (share.passphrase) throw failure('passphrase_required')
    return takeRead(share, token, now)
  }
}

/** Lets the holder of a claim have a part, and keeps the claim alive. The result is the part's size. */
export function usePart(token: string, index: number): Rule<number> {
  return (share, now) => {
    const held = claimOf(share, token)
    if (!held) throw failure('not_found')
    const lapsesAt = nextLapse(held, now)
    checkIndex(share, index)
    // At most one write a second: a quick download would otherwise wait for the disk at every part.
    const renewed = lapsesAt - held.lapsesAt < 1000 ? undefined : withLapse(share, held, lapsesAt)
    return { result: partSize(share.size, index), share: renewed }
  }
}

export function release(token: string): Rule<void> {
  return (share) => {
    const held = claimOf(share, token)
    if (!held) throw failure('not_found')
    return { result: undefined, share: withLapse(share, held, 0) }
  }
}

/** A share that has ended already keeps the state that tells how, and loses only its open claims. */
export function burn(token: string): Rule<void> {
  return (share, now) => {
    checkOwner(share, token)
    const open = ['uploading', 'waiting'].includes(stateOf(share, now))
    const claims = share.claims.map((held) => ({ ...held, lapsesAt: 0 }))
    return {
      result: undefined,
      share: { ...share, claims, ...(open && { burnedAt: now, upload: undefined }) },
    }
  }
}
