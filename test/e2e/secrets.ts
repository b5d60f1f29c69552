// Secrets that are made and fetched without the page.
import { randomBytes } from 'node:crypto'
import { createSecret } from '../../shared/client/create.js'
import { getReceipt } from '../../shared/client/owner.js'
import { opensslEnc } from '../support/openssl.js'

export function share(server, options = {}) {
  return createSecret({ instance: server.url, text: 'hunter2', ...options })
}

/** Stores `secret` as it is, as curl would, and returns the link without a key. */
export async function postPlain(server, secret) {
  const reply = await fetch(`${server.url}/api/create`, {
    method: 'POST',
    body: new URLSearchParams({ secret }),
  })
  return `${server.url}/#${(await reply.json()).secret_id}`
}

export function randomFile(size, name = 'data.bin') {
  return { name, mimeType: 'application/octet-stream', buffer: randomBytes(size) }
}

export const isPart = ({ path }) => /\/parts\/\d+$/.test(path)

/** Makes the relay keep every part but the first waiting. The result lets them go. */
export function holdLaterParts(relay) {
  let release
  const held = new Promise((resolve) => (release = resolve))
  relay.rule = (request) => (isPart(request) && !request.path.endsWith('/0') ? held : undefined)
  return () => release()
}

export function flipBit(body) {
  body[20] ^= 1
  return body
}

export const via = (relay, link) => link.replace(new URL(link).origin, relay.url)

/** Encrypts with the real openssl, and returns the link without a key. */
export function postEncrypted(server, plaintext, key) {
  return postPlain(server, opensslEnc(plaintext, key, '-a').toString())
}

export function receiptOf(server, secret) {
  return getReceipt({ instance: server.url, ...secret })
}
