// The routes under /api/shares.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { SHARE_TOKEN_HEADER, type PeekReply, type ReceiptReply } from '../../../shared/api.js'
import { failure, isFailure } from '../../../shared/errors.js'
import { PART_SIZE, TAG_SIZE } from '../../../shared/sizes.js'
import { burn, checkLink, checkOwner, claim, putPart, release, usePart } from '../rules.js'
import { endOf, stateOf, type Share } from '../share.js'
import { HEX_32 } from '../tokens.js'
import { parseJsonObject, withBody, SMALL_BODY_SIZE } from './body.js'
import { checkCallerPresent, checker, countReadFailures, expiryText, idOf, timeText } from './common.js'
import type { RouteParts } from './common.js'
import * as schemas from './schemas.js'

const MAX_JSON_SIZE = 16 * 1024
const MAX_PART_SIZE = PART_SIZE + TAG_SIZE
/** The base64 of `Salted__`, as far as the salt leaves it unchanged. */
const OPENSSL_START = 'U2FsdGVkX1'

const checkPeek = checker(schemas.PEEK.body)
const checkClaim = checker(schemas.CLAIM.body)

function tokenOf(request: FastifyRequest): string {
  const token = request.headers[SHARE_TOKEN_HEADER]
  if (typeof token !== 'string' || !HEX_32.test(token)) throw failure('not_found')
  return token
}

function indexOf(request: FastifyRequest): number {
  const { index } = request.params as { index: string }
  if (!/^\d{1,9}$/.test(index))
    throw failure('invalid_part', 'The number of a part is a whole number, from 0.')
  return Number(index)
}

/** Takes JSON under any content type, as `curl -d` sends it, and no body for an empty object. */
function readJson(reply: FastifyReply): Promise<unknown> {
  const tooLarge = (): Error =>
    failure('too_large', `The request body may have ${MAX_JSON_SIZE} bytes at most.`)
  return withBody(reply, { limit: MAX_JSON_SIZE, tooLarge }, (body) =>
    body.length === 0 ? {} : parseJsonObject(body),
  )
}

function peekAt(share: Share, proof: string | undefined, now: number): PeekReply {
  const state = stateOf(share, now)
  if (proof === undefined) {
    if (state !== 'waiting') throw failure('not_found')
    return { state, tagged: true, encrypted: true }
  }
  checkLink(share, proof)
  if (state === 'uploading') return { state }
  if (state !== 'waiting') return { state, ended_at: timeText(endOf(share)) }
  const { size, salt, passphrase } = share
  return {
    state,
    size,
    salt,
    passphrase,
    reads_left: share.readsLeft,
    expires_at: expiryText(share.expiresAt),
  }
}

function receiptOf(share: Share, now: number): ReceiptReply {
  const state = stateOf(share, now)
  return {
    state,
    created_at: timeText(share.createdAt),
    expires_at: expiryText(share.expiresAt),
    reads_left: state === 'burned' || state === 'expired' ? 0 : share.readsLeft,
    read_at: share.claims.map(({ takenAt }) => timeText(takenAt)),
    wrong_passphrases: share.wrongPassphrases,
  }
}

export function protocolRoutes(app: FastifyInstance, parts: RouteParts): void {
  const { now, metrics, rateLimits, store, transfers } = parts
  const onRequest = rateLimits.read

  async function ownedShare(request: FastifyRequest): Promise<Share> {
    const token = tokenOf(request)
    const share = await store.getShare(idOf(request))
    if (!share) throw failure('not_found')
    checkOwner(share, token)
    return share
  }

  app.put('/api/shares/:id/parts/:index', { schema: schemas.PUT_PART }, async (request, reply) => {
    await ownedShare(request) // A stranger's body gets no memory.
    const index = indexOf(request)
    const rules = {
      limit: MAX_PART_SIZE,
      tooLarge: () => failure('invalid_part', `A part has ${MAX_PART_SIZE} bytes at most, with its tag.`),
      budgetFor: () => transfers,
    }
    const completed = await withBody(reply, rules, (bytes) =>
      store.changeShare(idOf(request), putPart(tokenOf(request), index, bytes), bytes.length),
    )
    if (completed) metrics.created()
    return reply.code(204).send()
  })

  app.post('/api/shares/:id/peek', { schema: schemas.PEEK, onRequest }, async (request, reply) => {
    const id = idOf(request)
    const { link_proof: proof } = checkPeek(await readJson(reply))
    const share = await store.getShare(id)
    if (share) return { success: true, ...peekAt(share, proof, now()) }
    const start = await store.previewPlain(id)
    if (!start) throw failure('not_found')
    const encrypted = start.toString().trimStart().startsWith(OPENSSL_START)
    return { success: true, state: 'waiting', tagged: false, encrypted }
  })

  const claimOptions = { schema: schemas.CLAIM, onRequest, onError: countReadFailures(metrics) }
  app.post('/api/shares/:id/claim', claimOptions, async (request, reply) => {
    const id = idOf(request)
    const proofs = checkClaim(await readJson(reply))
    checkCallerPresent(request)
    const outcome = await store.changeShare(id, claim(proofs))
    if (isFailure(outcome)) throw outcome
    if (!outcome.repeated) metrics.read()
    return { success: true, size: outcome.size, salt: outcome.salt }
  })

  app.get('/api/shares/:id/parts/:index', { schema: schemas.GET_PART }, async (request, reply) => {
    const [id, token, index] = [idOf(request), tokenOf(request), indexOf(request)]
    const size = await store.changeShare(id, usePart(token, index))
    if (size > SMALL_BODY_SIZE) await transfers.hold(size, reply)
    const part = await store.getPart(id, index)
    if (!part) throw failure('not_found')
    return reply.type('application/octet-stream').send(part)
  })

  app.delete('/api/shares/:id/claim', { schema: schemas.RELEASE, onRequest }, async (request, reply) => {
    await store.changeShare(idOf(request), release(tokenOf(request)))
    return reply.code(204).send()
  })

  app.get('/api/shares/:id', { schema: schemas.RECEIPT, onRequest }, async (request) => ({
    success: true,
    ...receiptOf(await ownedShare(request), now()),
  }))

  app.delete('/api/shares/:id', { schema: schemas.BURN, onRequest }, async (request, reply) => {
    await store.changeShare(idOf(request), burn(tokenOf(request)))
    return reply.code(204).send()
  })
}
