// The one step that touches the network, kept apart so that a faster one can stand in for `fetch`.
import { type Bytes, type ByteSource, collect } from '../bytes.js'

const MIN_BLOB_SIZE = 65_536

export interface TransportRequest {
  url: string
  method: string
  /** Names are in lower case. */
  headers: Record<string, string>
  body?: Bytes | ByteSource
  signal: AbortSignal
}

export interface Reply {
  status: number
  header(name: string): string | undefined
  body: AsyncIterable<Bytes>
}

/** Sends one request, follows redirects, and resolves once the reply's headers are in. */
export type Transport = (request: TransportRequest) => Promise<Reply>

async function bodyOptions(body: TransportRequest['body']): Promise<RequestInit> {
  const inBrowser = !globalThis.process?.versions?.node
  if (!body) return {}
  // Chromium sends a large Blob much faster than the same bytes.
  if (body instanceof Uint8Array)
    return { body: inBrowser && body.length > MIN_BLOB_SIZE ? new Blob([body]) : body }
  // Browsers cannot stream a request over HTTP/1, but they move a large Blob out of memory.
  if (inBrowser) return { body: new Blob(await collect(body.read())) }
  // To be able to follow a redirect, fetch would keep the whole stream in memory.
  return { body: body.read(), duplex: 'half', redirect: 'error', window: null } as unknown as RequestInit
}

async function* chunksOf(response: Response): AsyncGenerator<Bytes> {
  // Safari's streams are not iterable.
  const reader = response.body?.getReader()
  while (reader) {
    const { done, value } = await reader.read()
    if (done) return
    yield value
  }
}

export const fetchTransport: Transport = async ({ url, body, ...init }) => {
  const response = await fetch(url, { ...init, ...(await bodyOptions(body)) })
  return {
    status: response.status,
    header: (name) => response.headers.get(name) ?? undefined,
    body: chunksOf(response),
  }
}
