// One request to the API, repeated through whatever failures may pass.
import type { PublicSettings } from '../api.js'
import { type Bytes, type ByteSource, concat, utf8 } from '../bytes.js'
import { type ErrorCode, failure, isFailure, ReadonceError } from '../errors.js'
import { normalizeInstance } from '../link.js'
import { fetchTransport, type Reply } from './transport.js'
import type { RequestOptions } from './types.js'

/** Just within the five minutes after which a claim lapses. */
const DEFAULT_RETRY_MS = 240_000
/** For requests with nothing at stake yet, where a prompt error is more use than patience. */
const BRIEF_RETRY_MS = 6000
const MAX_PAUSE_MS = 5000
const SILENCE_MS = 30_000
const MAX_REPLY_SIZE = 128 * 2 ** 20
const MAX_FAILURE_SIZE = 2 ** 20

/** For refusals that carry no code: those of ots, and of proxies. */
const CODE_BY_STATUS: Record<number, ErrorCode | undefined> = {
  400: 'invalid_request',
  401: 'login_required',
  403: 'login_required',
  404: 'not_found',
  408: 'request_timeout',
  413: 'too_large',
  429: 'rate_limited',
  507: 'storage_full',
}

export interface ApiRequest {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
  /** Relative to the instance, without a leading slash. */
  path: string
  headers?: Record<string, string>
  json?: unknown
  /** A source is read anew for each attempt. */
  body?: Bytes | ByteSource
  /** Milliseconds to wait for the reply to begin, the sending of the body included. */
  timeout?: number
}

export function briefly<Options extends RequestOptions>(options: Options): Options {
  return { ...options, retryFor: Math.min(options.retryFor ?? Infinity, BRIEF_RETRY_MS) }
}

export function throwIfCancelled(signal?: AbortSignal): void {
  if (signal?.aborted) throw failure('cancelled')
}

/** Only the system's code is passed on: the runtime's messages may quote the URL or a header. */
function unreachable(error: unknown): ReadonceError {
  const { cause = error } = (error ?? {}) as { cause?: unknown }
  if (isFailure(cause)) return cause
  const { code } = (cause ?? {}) as { code?: unknown }
  const reason = typeof code === 'string' && /^[A-Z_]+$/.test(code) ? ` (${code})` : ''
  return failure('unreachable', `The server cannot be reached${reason}.`)
}

function parseJson(bytes: Bytes): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(new TextDecoder().decode(bytes))
    return typeof value === 'object' && value ? (value as Record<string, unknown>) : undefined
  } catch {
    return undefined
  }
}

export async function readChunks({ body }: Reply, limit: number): Promise<Bytes[]> {
  const chunks: Bytes[] = []
  for await (const chunk of body) {
    if ((limit -= chunk.length) < 0) throw failure('bad_reply', 'The reply is larger than it should be.')
    chunks.push(chunk)
  }
  return chunks
}

async function readBody(reply: Reply, limit = MAX_REPLY_SIZE): Promise<Bytes> {
  return concat(await readChunks(reply, limit))
}

async function refusal(reply: Reply, path: string): Promise<ReadonceError<string>> {
  const { status } = reply
  const { code, error } = parseJson(await readBody(reply, MAX_FAILURE_SIZE)) ?? {}
  const details = { status, retryAfter: Number(reply.header('retry-after')) || undefined }
  if (typeof code === 'string' && typeof error === 'string') return new ReadonceError(code, error, details)
  // Some proxies say 404 while the server restarts. That must not pass for its word that a share is gone.
  const isAway = status === 404 && path.startsWith('api/shares/')
  const known = CODE_BY_STATUS[status]
  if (known && !isAway) return failure(known, undefined, details)
  return failure(
    isAway || status >= 500 ? 'unreachable' : 'bad_reply',
    `The server answered with HTTP ${status}.`,
    details,
  )
}

function buildHeaders(options: RequestOptions, { json, body, headers }: ApiRequest): Record<string, string> {
  const type = json !== undefined ? 'application/json' : body && 'application/octet-stream'
  const all = [options.headers, type && { 'content-type': type }, headers].flatMap((some) =>
    Object.entries(some ?? {}),
  )
  if (all.some(([name, value]) => !/^[\w!#$%&'*+.^`|~-]+$/.test(name) || /[^\t -~\x80-\xff]/.test(value)))
    throw failure('invalid_request', 'A header has characters that HTTP does not allow.')
  return Object.fromEntries(all.map(([name, value]) => [name.toLowerCase(), value]))
}

/** The body that `consume` is given fails with `unreachable` if the connection breaks or stalls. */
async function attempt<Result>(
  url: string,
  options: RequestOptions,
  request: ApiRequest,
  consume: (reply: Reply) => Promise<Result>,
): Promise<Result> {
  const { method, json, body = json === undefined ? undefined : utf8(JSON.stringify(json)) } = request
  const headers = buildHeaders(options, request)
  const connection = new AbortController()
  const abort = (): void => connection.abort()
  let finished = false

  const awaitNetwork = async <Value>(step: Promise<Value>, patience: number): Promise<Value> => {
    const timer = setTimeout(abort, patience)
    try {
      return await step
    } catch (error) {
      throwIfCancelled(options.signal)
      throw unreachable(connection.signal.aborted ? { code: 'ETIMEDOUT' } : error)
    } finally {
      clearTimeout(timer)
    }
  }
  async function* watched(chunks: AsyncIterator<Bytes>): AsyncGenerator<Bytes> {
    while (!finished) {
      const step = await awaitNetwork(chunks.next(), SILENCE_MS)
      if (step.done) finished = true
      else yield step.value
    }
  }

  throwIfCancelled(options.signal)
  options.signal?.addEventListener('abort', abort)
  try {
    const sending = (options.transport ?? fetchTransport)({
      url,
      method,
      headers,
      body,
      signal: connection.signal,
    })
    const raw = await awaitNetwork(sending, request.timeout ?? SILENCE_MS)
    const reply = { ...raw, body: watched(raw.body[Symbol.asyncIterator]()) }
    if (reply.status < 300) return await consume(reply)
    const error = await refusal(reply, request.path)
    // The server may have said no while the body was still on its way.
    if (body) abort()
    throw error
  } finally {
    if (!finished) abort()
    options.signal?.removeEventListener('abort', abort)
  }
}

function mayPass({ code, details: { status = 0 } }: ReadonceError): boolean {
  return code === 'unreachable' || status === 408 || (status >= 500 && status !== 507)
}

function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer)
      signal?.removeEventListener('abort', wake)
      resolve()
    }
    const timer = setTimeout(wake, milliseconds)
    signal?.addEventListener('abort', wake)
  })
}

/**
 * Sends the request and gives its reply to `consume`. Lost connections and 5xx replies are retried with
 * back-off, so a request that must not be repeated needs `retryFor: 0`.
 */
export async function exchange<Result>(
  instance: string,
  options: RequestOptions,
  request: ApiRequest,
  consume: (reply: Reply) => Promise<Result>,
): Promise<Result> {
  const url = normalizeInstance(instance) + request.path
  let failingSince: number | undefined
  for (let backOff = 100; ; backOff = Math.min(backOff * 2, MAX_PAUSE_MS)) {
    try {
      return await attempt(url, options, request, consume)
    } catch (error) {
      if (!isFailure(error) || !mayPass(error)) throw error
      failingSince ??= Date.now()
      // A 404 may just as well be there to stay.
      const { retryFor = DEFAULT_RETRY_MS } = error.details.status === 404 ? briefly(options) : options
      const deadline = failingSince + retryFor
      if (Date.now() >= deadline) throw error
      options.onRetry?.()
      const wanted = Math.max(backOff * (0.5 + Math.random() / 2), (error.details.retryAfter ?? 0) * 1000)
      await pause(Math.min(wanted, deadline - Date.now()), options.signal)
    }
  }
}

/** Resolves to the reply's bytes. */
export function send(instance: string, options: RequestOptions, request: ApiRequest): Promise<Bytes> {
  return exchange(instance, options, request, readBody)
}

/** Resolves to the reply's JSON object. */
export async function sendJson<Result>(
  instance: string,
  options: RequestOptions,
  request: ApiRequest,
): Promise<Result> {
  const reply = parseJson(await send(instance, options, request))
  if (!reply) throw failure('bad_reply')
  return reply as Result
}

export async function loadSettings(instance: string, options: RequestOptions): Promise<PublicSettings> {
  try {
    return (
      options.settings ??
      (await sendJson(instance, briefly(options), { method: 'GET', path: 'api/settings' }))
    )
  } catch (error) {
    if (!isFailure(error) || error.details.status !== 404) throw error
    throw failure('bad_reply', 'There is no Readonce or ots server at that address.')
  }
}
