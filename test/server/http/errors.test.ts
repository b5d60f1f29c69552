import { Type } from 'typebox'
import { beforeAll, expect, test } from 'vitest'
import { failure } from '../../../shared/errors.js'
import { startApp } from '../../support/app.js'
import { exchange } from './sockets.js'

const MARKER = 'marker7f3a'
let server

beforeAll(async () => {
  server = await startApp()
  const { app } = server
  const body = Type.Object({ name: Type.String() })
  app.post('/typed', { schema: { body }, bodyLimit: 100 }, async () => 'fine')
  app.get('/busy', () => Promise.reject(failure('busy', undefined, { retryAfter: 1.2 })))
  app.get('/crash/:id', () => {
    throw Object.assign(new Error(`SET ${MARKER}\n    at ${MARKER}`), { command: { args: [MARKER] } })
  })
  app.get('/twice/:id', (request, reply) => {
    request.log.warn({ err: new Error(MARKER) })
    reply.send('a')
    reply.send('b')
  })
})

const post = (payload, type = 'application/json') => ({
  method: 'POST',
  url: '/typed',
  payload,
  headers: { 'content-type': type },
})

test.each([
  [404, 'unknown_route', { url: `/${MARKER}?${MARKER}` }],
  [404, 'unknown_route', { method: 'POST', url: `/api/${MARKER}` }],
  [404, 'unknown_route', { url: `/assets/..%2f..%2f..%2fpackage.json` }],
  [404, 'not_found', { url: `/api/get/${MARKER.repeat(100)}` }],
  [405, 'method_not_allowed', { method: 'DELETE', url: `/api/get/${MARKER}` }],
  [400, 'invalid_request', { url: `/api/get/${MARKER}%zz` }],
  [404, 'unknown_route', { url: `/${MARKER}%00` }],
  [400, 'invalid_json', post(`{${MARKER}`)],
  [400, 'invalid_json', post('')],
  [400, 'invalid_request', post({ name: [MARKER] })],
  [413, 'too_large', post({ name: MARKER.repeat(20) })],
  [415, 'unsupported_type', post('a', `application/${MARKER}`)],
  [500, 'internal_error', { url: `/crash/${MARKER}` }],
])(
  '%i %s is a sentence, and neither it nor the log quotes the request (%#)',
  async (status, code, request) => {
    const reply = await server.inject(request)
    expect(reply.json()).toEqual({ success: false, code, error: expect.stringMatching(/^[A-Z].*\.$/) })
    expect([reply.statusCode, reply.headers['cache-control']]).toEqual([status, 'no-store'])
    expect(reply.body + server.logText()).not.toContain(MARKER)
  },
)

test('a wrong method is told the right ones, and a wait is given in whole seconds', async () => {
  expect((await server.inject({ method: 'PUT', url: '/api/get/a' })).headers.allow).toBe('GET, POST')
  expect((await server.inject('/busy')).headers['retry-after']).toBe('2')
})

test('an unexpected failure is logged with its route and where it arose', async () => {
  await server.inject('/crash/a')
  expect(server.logs()).toContainEqual(
    expect.objectContaining({
      level: 'error',
      route: '/crash/:id',
      err: { type: 'Error', stack: expect.stringContaining('errors.test.ts') },
    }),
  )
})

test('requests are logged by pattern, even damaged links, malformed HTTP and double replies', async () => {
  const { length } = server.logs()
  const url = await server.listen()
  for (const path of [`/api/get/${MARKER}`, `/%23${MARKER}%7C${MARKER}`, `/twice/${MARKER}`])
    await (await fetch(url + path)).text()
  await exchange(url, `GET /${MARKER} HTTP/1.1\r\n${MARKER}\r\n\r\n`)
  const lines = server.logs().slice(length)
  expect(lines.filter(({ msg }) => msg === 'request')).toMatchObject([
    { method: 'GET', route: '/api/get/:id', status: 404, client: '127.0.0.1' },
    { route: '/', status: 200 },
    { route: '/twice/:id' },
  ])
  expect(server.logText()).not.toContain(MARKER)
})

test('LOG_REQUESTS=false logs no request', async () => {
  const quiet = await startApp({ env: { LOG_REQUESTS: 'false' } })
  await quiet.inject('/livez')
  expect(quiet.logText()).toBe('')
})
