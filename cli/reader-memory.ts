// What lets a failed `fetch` be run again: the claim of a share, or the ciphertext of a plain secret.
import { open, rename, rm, stat } from 'node:fs/promises'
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

async function sourceAt(path: string): Promise<ByteSource> {
  return { size: (await stat(path)).size, read: () => readChunks(path) }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}

interface Spooled {
  /** How many bytes the file has. */
  written: number
  overflow: Bytes[]
  size: number
}

/** Writes to the file for as long as the disk takes it, and holds the rest in memory. */
async function spool(path: string, chunks: AsyncIterable<Bytes>): Promise<Spooled> {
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
  return { written, overflow, size }
}

export class DiskMemory implements ReaderMemory {
  /** Whether running the command again would resume a download. */
  holdsClaim = false
  private fetched?: ByteSource
  /** The file that holds the ciphertext, from this run or an earlier one. */
  private kept?: string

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
    if (this.fetched) return this.fetched
    const path = join(this.inbox.folder, ciphertextName(id))
    const source = await sourceAt(path).catch(() => undefined)
    if (source) this.kept = path
    return source
  }

  async saveCiphertext(id: string, chunks: AsyncIterable<Bytes>): Promise<ByteSource> {
    const draft = this.inbox.draftPath()
    const { written, overflow, size } = await spool(draft, chunks)
    // Named at once, so that the next run finds it even if this one is killed or its terminal closes.
    if (written === size)
      this.kept = await this.inbox.deliver(draft, ciphertextName(id)).catch(() => undefined)
    const path = this.kept ?? draft
    async function* read(): AsyncGenerator<Bytes> {
      if (written > 0) yield* readChunks(path)
      yield* overflow
    }
    return (this.fetched = { size, read })
  }

  async forget(id: string): Promise<void> {
    if (this.holdsClaim || (await this.loadClaim(id))) await forgetRecord('claims', id)
    if (this.kept) await rm(this.kept, { force: true })
    this.holdsClaim = false
    this.fetched = this.kept = undefined
  }

  /** After a failure, gives the path of a fetched ciphertext, or prints it for want of a file and gives `-`. */
  async rescue(): Promise<string | undefined> {
    if (this.kept) {
      await this.tidyForOpenssl(this.kept).catch(() => {})
      return this.kept
    }
    if (!this.fetched) return undefined
    for await (const chunk of this.fetched.read()) await print(chunk)
    return '-'
  }

  private async tidyForOpenssl(path: string): Promise<void> {
    const source = await sourceAt(path)
    if (await sampleFile(source)) await rename((await storeFile(this.inbox, rearmor(source))).content, path)
  }
}
