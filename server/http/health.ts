import type { FastifyInstance, FastifySchema } from 'fastify'
import { failure } from '../../shared/errors.js'
import { VERSION } from '../package.js'

const READY_TIMEOUT = 2000
const OK = { success: true }

function schema(summary: string, field: string, type: string): FastifySchema {
  const reply = { description: summary, type: 'object', required: [field], properties: { [field]: { type } } }
  return { tags: ['Operations'], summary, response: { 200: reply } }
}

export function addHealthRoutes(app: FastifyInstance, stores: { ping(): Promise<unknown> }[]): void {
  let check: Promise<boolean> | undefined

  /** Callers share the check that is under way, so that probes cannot pile up on a store. */
  function isReady(): Promise<boolean> {
    check ??= new Promise<boolean>((resolve) => {
      const timer = setTimeout(resolve, READY_TIMEOUT, false)
      Promise.all(stores.map(async (store) => store.ping()))
        .then(() => resolve(true))
        .catch(() => resolve(false))
        .finally(() => clearTimeout(timer))
    }).finally(() => (check = undefined))
    return check
  }

  for (const url of ['/livez', '/api/healthz'])
    app.get(url, { schema: schema('The server is running', 'success', 'boolean') }, async () => OK)

  app.get('/readyz', { schema: schema('Every store answers', 'success', 'boolean') }, async () => {
    if (await isReady()) return OK
    throw failure('storage_unavailable')
  })

  app.get('/versionz', { schema: schema('The version of the server', 'version', 'string') }, async () => ({
    version: VERSION,
  }))
}
