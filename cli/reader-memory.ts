// What lets a failed `fetch` be run again: the claim of a share, or the ciphertext of a plain secret.
import { open, rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import type { Bytes, ByteSource } from '../shared/bytes.js'
import type { ReaderMemory, SavedClaim } from '../shared/client/types.js'
import { rearmor, sampleFile } from '../shared/crypto/armor.js'
import { storeFile } from '../shared/meta/document.js'
import { readChunks } from './file-source.js'
import type { Inbox } from './inbox.js'
import { DAY_MS, digest, forgetRecord, loadRecord, saveRecord } from './state.js'
import { log, print } from './terminal.js'

const ciphertextName = (id: string): string => `secret-${digest(id).slice(0, 8)}.enc`

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}

/** Writes to the file for as long as the disk takes it, and holds the rest in memory. */
async function spool(
  path: string,
  chunks: AsyncIterable<Bytes>,
): Promise<{ source: ByteSource; onDisk: boolean }> {
  const file = await open(path, 'wx', 0o600).catch(() => undefined)
  const overflow: Bytes[] = []
  let [size, written] = [0, 0]
  try {
    for await (const chunk of chunks) {
      const result = written === size ? await file?.write(chunk).catch(() => undefined) : undefined
      const taken = result?.bytesWritten ?? 0
      if (taken < chunk.length) overflow.push(chunk.subarray(taken))
      written += taken
      size += chunk.length
    }
    await file?.sync().catch(() => {})
  } finally {
    await file?.close()
  }
  async function* read(): AsyncGenerator<Bytes> {
    if (written > 0) yield* readChunks(path)
    yield* overflow
  }
  return { source: { size, read }, onDisk: written === size }
}

export class DiskMemory implements ReaderMemory {
  /** Whether running the command again would resume a download. */
  holdsClaim = false
  private fetched?: { id: string; source: ByteSource; draft?: string }
  /** The ciphertext that an earlier run left. */
  private earlier?: string

  constructor(private readonly inbox: Inbox) {}

  async loadClaim(id: string): Promise<SavedClaim | undefined> {
    const record = await loadRecord<{ claim: SavedClaim; pid: number }>('claims', id)
    // A fetch that is still running is another reader, and keeps its claim to itself.
    return record && (record.pid === process.pid || !isRunning(record.pid)) ? record.claim : undefined
  }

  async saveClaim(id: string, claim: SavedClaim): Promise<void> {
    try {
      await saveRecord('claims', id, { claim, pid: process.pid }, new Date(Date.now() + DAY_MS))
      this.holdsClaim = true
    } catch (error) {
      log('debug', `${(error as Error).message} An interrupted download cannot be resumed.`)
    }
  }

  async loadCiphertext(id: string): Promise<ByteSource | undefined> {
    if (this.fetched) return this.fetched.source
    const path = join(this.inbox.folder, ciphertextName(id))
    const stats = await stat(path).catch(() => undefined)
    if (!stats) return undefined
    this.earlier = path
    return { size: stats.size, read: () => readChunks(path) }
  }

  async saveCiphertext(id: string, chunks: AsyncIterable<Bytes>): Promise<ByteSource> {
    const draft = this.inbox.draftPath()
    const { source, onDisk } = await spool(draft, chunks)
    this.fetched = { id, source, draft: onDisk ? draft : undefined }
    return source
  }

  async forget(id: string): Promise<void> {
    if (this.holdsClaim || (await this.loadClaim(id))) await forgetRecord('claims', id)
    if (this.earlier) await rm(this.earlier, { force: true })
    this.holdsClaim = false
    this.fetched = this.earlier = undefined
  }

  /** After a failure, puts a fetched ciphertext where it lasts. Gives its path, or `-` if it was printed. */
  async rescue(): Promise<string | undefined> {
    if (!this.fetched) return this.earlier
    const { id, source } = this.fetched
    const draft = (await this.tidyCopy(source).catch(() => undefined)) ?? this.fetched.draft
    const path = draft && (await this.inbox.deliver(draft, ciphertextName(id)).catch(() => undefined))
    if (path) return path
    for await (const chunk of source.read()) await print(chunk)
    return '-'
  }

  private async tidyCopy(source: ByteSource): Promise<string | undefined> {
    return (await sampleFile(source)) && (await storeFile(this.inbox, rearmor(source))).content
  }
}
