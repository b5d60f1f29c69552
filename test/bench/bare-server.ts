// The baseline for the API: node:http and one pipelined Redis command for each request, and nothing else.
import { randomUUID } from 'node:crypto'
import { createServer } from 'node:http'
import { Redis } from 'ioredis'

const [port, redisUrl] = process.argv.slice(2)
const redis = new Redis(redisUrl, { enableAutoPipelining: true })

createServer((request, response) => {
  const reply = (status, body) => {
    response.statusCode = status
    response.setHeader('content-type', 'application/json').end(JSON.stringify(body))
  }
  if (request.method === 'GET')
    return redis
      .getdel(`bare:${request.url.slice('/api/get/'.length)}`)
      .then((secret) => reply(200, { success: true, secret }))

  const chunks = []
  request.on('data', (chunk) => chunks.push(chunk))
  request.on('end', async () => {
    const id = randomUUID()
    await redis.set(`bare:${id}`, JSON.parse(Buffer.concat(chunks)).secret, 'EX', 3600)
    reply(201, { success: true, secret_id: id })
  })
}).listen(Number(port), '127.0.0.1')
