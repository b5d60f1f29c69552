import { basename } from 'node:path'
import { type Bytes, decodeUtf8, utf8 } from '../../shared/bytes.js'
import { failure, type ReadonceError } from '../../shared/errors.js'
import { formatSize } from '../../shared/files.js'
import type { VaultClient } from '../../shared/vault/client.js'
import { vaultFailure } from '../../shared/vault/errors.js'
import { fold, isUuid } from '../../shared/vault/names.js'
import { MAX_PAGE_SIZE, MAX_VALUE_SIZE } from '../../shared/vault/limits.js'
import type { Entry } from '../../shared/vault/records.js'
import { shareContent, valueField } from '../../shared/vault/values.js'
import type { InstanceFlags, ShareFlags } from '../options.js'
import { isInteractive, promptHidden, readInput } from '../prompt.js'
import { commandError, log, print, printable, printJson } from '../terminal.js'
import { writeNewFile } from './new-file.js'
import { signedIn } from './session.js'

export interface EntryFlags extends InstanceFlags {
  category?: string
  safe?: string
}
export type ListFlags = EntryFlags & { json?: boolean }
export type GetFlags = EntryFlags & { output?: string }
export type PutFlags = EntryFlags & { file?: string; userName?: string }

async function search(
  vault: VaultClient,
  deviceName: string | undefined,
  { category, safe }: EntryFlags,
): Promise<Entry[]> {
  const found: Entry[] = []
  for (let more = true; more;) {
    const query = {
      deviceName,
      deviceCategory: category,
      limit: MAX_PAGE_SIZE,
      after: found.at(-1)?.secretId,
    }
    const page = await vault.call('GET /api/secret/list', query)
    found.push(...page)
    more = page.length === MAX_PAGE_SIZE
  }
  return found.filter(({ safeName }) => safe === undefined || fold(safeName ?? '') === fold(safe))
}

/** Takes the name literally, so that `db_1` never stands for `db-1`. Undefined if there is no such entry. */
async function uuidOf(vault: VaultClient, name: string, flags: EntryFlags): Promise<string | undefined> {
  if (isUuid(name)) return name
  const [entry, another] = (await search(vault, name, flags)).filter(
    ({ deviceName, deviceCategory }) =>
      fold(deviceName) === fold(name) && fold(deviceCategory) === fold(flags.category ?? deviceCategory),
  )
  if (another)
    throw vaultFailure(
      'ambiguous',
      'Several entries have that name. Add --category or --safe, or give the uuid.',
    )
  return entry?.uuid
}

async function existing(vault: VaultClient, name: string, flags: EntryFlags): Promise<string> {
  const uuid = await uuidOf(vault, name, flags)
  if (!uuid) throw failure('not_found', 'There is no entry of that name. `readonce vault list` shows yours.')
  return uuid
}

function table(rows: string[][]): string {
  const widths = rows[0]?.map((_, column) =>
    rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
  )
  const line = (row: string[]): string =>
    row.map((cell, column) => cell.padEnd(widths?.[column] ?? 0)).join('  ')
  return rows.map((row) => `${printable(line(row).trimEnd())}\n`).join('')
}

export async function list(pattern: string | undefined, flags: ListFlags): Promise<void> {
  const entries = await signedIn(flags, (vault) => search(vault, pattern, flags))
  if (flags.json) return printJson(entries)
  if (entries.length === 0) return log('info', 'No entries. Add one with `readonce vault put NAME`.')
  const rows = entries.map(({ deviceName, deviceCategory, userName, safeName, size, uuid }) => [
    ...[deviceName, deviceCategory, userName, safeName ?? ''],
    ...[size === null ? 'unset' : formatSize(size), uuid],
  ])
  await print(table([['NAME', 'CATEGORY', 'USER', 'SAFE', 'SIZE', 'UUID'], ...rows]))
}

export async function get(name: string, flags: GetFlags): Promise<void> {
  const value = await signedIn(flags, async (vault) => vault.download(await existing(vault, name, flags)))
  if (value.length === 0) log('warning', 'The entry is empty.')
  if (flags.output) return writeNewFile(flags.output, value)
  if (!process.stdout.isTTY) return print(value)
  const text = decodeUtf8(value)
  if (text === undefined) throw commandError('The value is not text. Save it with --output, or pipe it.')
  await print(printable(text).replace(/\n?$/, '\n'))
}

async function readValue({ file }: PutFlags): Promise<Bytes> {
  const asks = !file && isInteractive()
  const value = asks
    ? utf8(await promptHidden('Value (not shown): '))
    : await readInput(file ?? '-', MAX_VALUE_SIZE)
  // More likely a command that failed upstream than a wish to wipe the entry.
  if (value.length === 0 && !file) throw commandError('The value is empty, so nothing was stored.')
  return value as Bytes
}

export function put(name: string, flags: PutFlags): Promise<void> {
  return signedIn(flags, async (vault, isMachine) => {
    let uuid = await uuidOf(vault, name, flags)
    const value = await readValue(flags)
    const fields = {
      userName: flags.userName,
      fileName: flags.file && flags.file !== '-' ? basename(flags.file) : undefined,
    }
    if (!uuid) {
      const names = { deviceName: name, deviceCategory: flags.category, safeName: flags.safe }
      ;({ uuid } = await vault
        .call('POST /api/secret/add', { ...names, ...fields, ...valueField(value) })
        .catch(explainSafe))
    } else if (isMachine && flags.userName === undefined) {
      // The one route that a machine token may write to.
      await vault.upload(uuid, value)
    } else {
      const [entry] = await vault.call('GET /api/secret/list', { uuid })
      await vault.call('POST /api/secret/edit', {
        secretId: entry?.secretId ?? 0,
        ...fields,
        ...valueField(value),
      })
    }
    log('info', `Stored ${formatSize(value.length)}.`)
    await print(`${uuid}\n`)
  })
}

function explainSafe(error: ReadonceError<string>): never {
  throw error.code === 'safe_required'
    ? commandError('You can write to several safes, so name one with --safe.')
    : error
}

export async function shareOnce(name: string, flags: EntryFlags & ShareFlags): Promise<void> {
  const { share, shareOptions } = await import('../share.js')
  const options = await shareOptions(flags)
  const entry = await signedIn(flags, async (vault) =>
    vault.call('POST /api/secret/share', { uuid: await existing(vault, name, flags) }),
  )
  await share({ ...options, ...shareContent(entry) }, flags)
}
