import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'

/** Answers as ots does: the plain API alone, and failures without codes. */
export async function startOtsServer({ maxSecretSize = Infinity } = {}) {
  const secrets = new Map()
  const settings = {
    appTitle: 'OTS',
    acceptedFileTypes: '',
    disableFileAttachment: false,
    maxAttachmentSizeTotal: 0,
  }

  const server = createServer(async (request, response) => {
    const reply = (status, body = { success: false, error: randomUUID() }) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(`${JSON.stringify(body)}\n`)
    const [path] = request.url.split('?')
    if (path === '/api/settings') return reply(200, settings)
    if (path === '/api/create') {
      const { secret } = JSON.parse(await text(request))
      if (!secret || secret.length > maxSecretSize) return reply(400)
      const id = randomUUID()
      secrets.set(id, secret)
      return reply(201, { success: true, secret_id: id })
    }
    if (!path.startsWith('/api/get/')) return response.writeHead(404).end('404 page not found')
    const id = path.slice('/api/get/'.length)
    const secret = secrets.get(id)
    return secrets.delete(id) ? reply(200, { success: true, secret }) : reply(404)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    secrets,
    stop: () => server.close().closeAllConnections(),
  }
}

/** Posts a secret as curl would, and gives its link up to the id. */
export async function postPlain(url, secret) {
  const headers = { 'content-type': 'application/json' }
  const reply = await fetch(`${url}/api/create`, {
    method: 'POST',
    headers,
    body: JSON.stringify({ secret: String(secret) }),
  })
  return `${url}/#${(await reply.json()).secret_id}`
}
