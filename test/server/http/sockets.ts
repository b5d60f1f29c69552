import { once } from 'node:events'
import { connect } from 'node:net'

/** A bare connection, for requests that no HTTP client would send. `closed` gives all that came back. */
export async function openSocket(url) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1')
  let received = ''
  socket.on('data', (chunk) => (received += chunk)).on('error', () => {})
  const closed = new Promise((resolve) => socket.on('close', () => resolve(received)))
  await once(socket, 'connect')
  return { socket, closed, received: () => received }
}

export async function exchange(url, text) {
  const { socket, closed } = await openSocket(url)
  socket.write(text)
  return closed
}

export function createHead(length, extra = 'Connection: close') {
  return `POST /api/create HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: ${length}\r\n${extra}\r\n\r\n`
}

export function statusAndCode(reply) {
  const [head, body] = reply.split('\r\n\r\n')
  return [Number(head.split(' ')[1]), JSON.parse(body).code]
}
