// Finds entries by SMT's selectors, among those that the caller sees.
import { type Expression, sql, type SqlBool } from 'kysely'
import { failure } from '../../../shared/errors.js'
import { formatSize } from '../../../shared/files.js'
import { vaultFailure } from '../../../shared/vault/errors.js'
import { MAX_PAGE_SIZE, MAX_VALUE_SIZE } from '../../../shared/vault/limits.js'
import type { EntryWithValue } from '../../../shared/vault/records.js'
import type { Input } from '../../../shared/vault/routes.js'
import { fold } from '../../../shared/vault/names.js'
import { type EntryQuery, type EntryRow, visibleEntries } from '../access.js'
import type { Call } from '../call.js'
import { paged } from '../handlers/queries.js'
import type { Db } from '../storage/tables.js'
import { entryTarget, loadSealed, toEntryWithValue } from './records.js'

/** Bytes of values in one reply. */
const MAX_SEARCH_SIZE = 2 * MAX_VALUE_SIZE

type Search = Input<'POST /api/secret/get'>

const noMatch = (): Error => failure('not_found', 'No entry matches.')

/** Every field that is given has to match. */
export function matching(call: Call, db: Db, search: Search): EntryQuery {
  const { secretId, uuid, safeId, deviceName, deviceCategory, userName } = search
  // Without a wildcard, equality lets the index serve.
  const named = (column: string, pattern: string): Expression<SqlBool> =>
    /[%_]/.test(pattern)
      ? call.vault.store.matches(column, fold(pattern))
      : sql`${sql.ref(column)} = ${fold(pattern)}`
  let query = visibleEntries(db, call.person)
  if (secretId !== undefined) query = query.where('id', '=', secretId)
  if (uuid) query = query.where('uuid', '=', uuid)
  if (safeId !== undefined) query = query.where('safeId', '=', safeId)
  if (deviceName) query = query.where(named('nameKey', deviceName))
  if (deviceCategory) query = query.where(named('categoryKey', deviceCategory))
  if (userName) query = query.where('userName', '=', userName)
  return paged(query, 'id', search)
}

function selecting(call: Call, db: Db, search: Search): EntryQuery {
  const { secretId, uuid, deviceName, deviceCategory, userName } = search
  if (secretId === undefined && !uuid && !deviceName && !deviceCategory && !userName)
    throw failure(
      'invalid_request',
      'Name the entry with "secretId", "uuid", "deviceName", "deviceCategory" or "userName".',
    )
  // If nothing is found, the audit log still shows what was asked for.
  call.concerns([deviceCategory, deviceName, userName].filter(Boolean).join(' / '), uuid ?? secretId)
  return matching(call, db, search)
}

export async function findOne(call: Call, db: Db, selector: Search): Promise<EntryRow> {
  const [entry, another] = await selecting(call, db, { ...selector, limit: 2 }).execute()
  if (!entry) throw noMatch()
  if (another)
    throw vaultFailure('ambiguous', 'More than one entry matches. Be more exact, or use "secretId".')
  call.targets = [entryTarget(entry)]
  return entry
}

/** Opens every match, and records the read of each. */
export async function readMatches(
  call: Call,
  search: Search,
): Promise<[EntryWithValue, ...EntryWithValue[]]> {
  const { keyring } = call.vault
  const query = selecting(call, call.db, { ...search, limit: search.limit ?? MAX_PAGE_SIZE + 1 })
  keyring.requireUnlocked()
  if (search.secretId === undefined && !search.uuid) {
    const sizes = await query.clearSelect().select('size').execute()
    if (
      sizes.length > MAX_PAGE_SIZE ||
      sizes.reduce((total, { size }) => total + (size ?? 0), 0) > MAX_SEARCH_SIZE
    ) {
      const most = `${MAX_PAGE_SIZE} entries and ${formatSize(MAX_SEARCH_SIZE)} of values`
      throw failure('too_large', `A search returns at most ${most}. Narrow it, or use "limit" and "after".`)
    }
  }
  const rows = await loadSealed(query)
  const [first, ...others] = rows.map((row) => {
    call.targets = [entryTarget(row)]
    return toEntryWithValue(keyring, row)
  })
  if (!first) throw noMatch()
  call.targets = rows.map(entryTarget)
  await call.recordSuccess()
  return [first, ...others]
}
