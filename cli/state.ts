// Small private records in the user's state folder: logins, owner tokens and unfinished claims.
// None of them holds a link's key or a secret's content.
import { createHash, randomUUID } from 'node:crypto'
import { mkdir, readdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises'
import { homedir } from 'node:os'
import { dirname, join } from 'node:path'
import { normalizeInstance } from '../shared/link.js'
import { commandError, systemReason } from './terminal.js'

type Kind = 'logins' | 'sent' | 'claims'

export const DAY_MS = 86_400_000
/** As far ahead as every file system can date a file. */
const NEVER = new Date('2100-01-01')

function folderOf(kind: Kind): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'readonce', kind)
}

/** Stands for an id in file names, which end up in messages. */
export function digest(name: string): string {
  return createHash('sha256').update(name).digest('hex')
}

const pathOf = (kind: Kind, name: string): string => join(folderOf(kind), `${digest(name)}.json`)

/** A record is dated to when it stops being useful. The folder is swept once a day at most. */
async function sweep(folder: string): Promise<void> {
  const marker = join(folder, 'swept')
  const modified = async (path: string) => (await stat(path).catch(() => undefined))?.mtimeMs ?? 0
  if ((await modified(marker)) > Date.now() - DAY_MS) return
  await writeFile(marker, '', { mode: 0o600 })
  for (const path of (await readdir(folder)).map((name) => join(folder, name)))
    if (path.endsWith('.json') && (await modified(path)) < Date.now()) await rm(path, { force: true })
}

export async function saveRecord(
  kind: Kind,
  name: string,
  record: object,
  keepUntil: Date = NEVER,
): Promise<void> {
  const path = pathOf(kind, name)
  const draft = `${path}.${randomUUID()}`
  try {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 })
    await writeFile(draft, JSON.stringify(record), { mode: 0o600 })
    await utimes(draft, new Date(), keepUntil < NEVER ? keepUntil : NEVER)
    await rename(draft, path)
    await sweep(dirname(path))
  } catch (error) {
    throw commandError(`Cannot write to ${dirname(path)}: ${systemReason(error)}.`)
  }
}

export async function loadRecord<Record>(kind: Kind, name: string): Promise<Record | undefined> {
  try {
    return JSON.parse(await readFile(pathOf(kind, name), 'utf8')) as Record
  } catch {
    return undefined
  }
}

export async function forgetRecord(kind: Kind, name: string): Promise<void> {
  await rm(pathOf(kind, name), { force: true }).catch(() => {})
}

/** The token that `readonce vault login` saved for this server. */
export async function loadLogin(instance: string): Promise<string | undefined> {
  return (await loadRecord<{ token: string }>('logins', normalizeInstance(instance)))?.token
}

export function saveLogin(instance: string, token: string): Promise<void> {
  return saveRecord('logins', normalizeInstance(instance), { token })
}

export function forgetLogin(instance: string): Promise<void> {
  return forgetRecord('logins', normalizeInstance(instance))
}
