import { STATUS_CODES } from 'node:http'
import type { Duplex } from 'node:stream'
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify'
import type { FailureReply } from '../../shared/api.js'
import { failure, ReadonceError, type ErrorCode } from '../../shared/errors.js'
import { API_HEADERS } from './headers.js'
import { routeOf } from './request-log.js'

const JSON_TYPE = 'application/json; charset=utf-8'
const METHODS = ['GET', 'POST', 'PUT', 'DELETE'] as const

/** Fastify's messages quote the request, so each is replaced. */
const FASTIFY_ERRORS: Record<string, [ErrorCode, string?]> = {
  FST_ERR_CTP_INVALID_JSON_BODY: ['invalid_json'],
  FST_ERR_CTP_EMPTY_JSON_BODY: ['invalid_json', 'The request body is empty, and should be JSON.'],
  FST_ERR_CTP_INVALID_CONTENT_LENGTH: ['invalid_request', 'The request body is not of its declared length.'],
  FST_ERR_BAD_URL: ['invalid_request', 'The address holds a malformed % escape.'],
  ECONNRESET: ['invalid_request', 'The connection closed before the request had arrived.'],
}

const BY_STATUS: Record<number, [ErrorCode, string?]> = {
  // The file server's answer to a path that leads out of its folder.
  403: ['unknown_route'],
  404: ['unknown_route'],
  408: ['request_timeout'],
  413: ['too_large', 'The request body is larger than the server allows.'],
  415: ['unsupported_type'],
}

function toFailure(error: FastifyError): ReadonceError<string> {
  if (error instanceof ReadonceError) return error.details.status ? error : failure('internal_error')
  const status = error.statusCode ?? 500
  const known = FASTIFY_ERRORS[error.code] ?? BY_STATUS[status]
  if (known) return failure(...known)
  return status >= 400 && status < 500
    ? failure('invalid_request', undefined, { status })
    : failure('internal_error')
}

function serialize({ message, code }: ReadonceError<string>): string {
  return JSON.stringify({ success: false, error: message, code } satisfies FailureReply)
}

/** Answers any error with a sentence and a code. */
export function sendError(
  error: FastifyError | ReadonceError,
  request: FastifyRequest,
  reply: FastifyReply,
): void {
  const known = toFailure(error as FastifyError)
  const { status = 500, retryAfter } = known.details
  if (status === 500)
    request.log.error({ err: error, route: routeOf(request) }, 'A request failed unexpectedly.')
  if (retryAfter !== undefined) reply.header('retry-after', Math.max(1, Math.ceil(retryAfter)))
  // The reply may have been set up for a file before it failed.
  reply.removeHeader('content-encoding').removeHeader('content-disposition')
  reply.code(status).headers(API_HEADERS).type(JSON_TYPE).send(serialize(known))
}

/** 405 if another method has a route at this address, and 404 otherwise. */
export function sendNoRoute(request: FastifyRequest, reply: FastifyReply): void {
  const allowed = METHODS.filter((method) => {
    const route = request.server.findRoute({ method, url: request.url })
    return method !== request.method && route && !('*' in route.params)
  })
  if (allowed.length > 0) reply.header('allow', allowed.join(', '))
  sendError(failure(allowed.length > 0 ? 'method_not_allowed' : 'unknown_route'), request, reply)
}

/** Refuses a request that has no Fastify reply, and hangs up. */
export function refuseOnSocket(socket: Duplex, error: ReadonceError): void {
  const { status = 400 } = error.details
  const body = serialize(error)
  const headers = {
    ...API_HEADERS,
    'content-type': JSON_TYPE,
    'content-length': body.length,
    connection: 'close',
  }
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`)
  socket.end([`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, ...lines, '', body].join('\r\n'))
  // Closing at once, with input unread, resets the connection, and the client may never see the reply.
  setTimeout(() => socket.destroy(), 1000).unref()
}
