// The one place that decides who may do what. Rights are looked up for each request, and never cached.
import type { SelectQueryBuilder } from 'kysely'
import { failure } from '../../shared/errors.js'
import { vaultFailure } from '../../shared/vault/errors.js'
import type { OwnSafe } from '../../shared/vault/records.js'
import type { Db, RowOf, Tables } from './storage/tables.js'

export interface Person {
  type: 'user'
  id: number
  name: string
  groupId: number
  /** By their own flag or by their group's. */
  admin: boolean
  sessionHash: string
  expiresAt: number
}

export interface Machine {
  type: 'token'
  id: number
  /** The token's uuid. */
  name: string
  superuser: boolean
  /** Why the token, though known, is not good for this request. */
  flaw?: string
}

export type Actor = Person | Machine

/** `callers` are users and machine tokens alike. */
export type Audience = 'anyone' | 'callers' | 'users' | 'admins'

export type EntryRow = RowOf<'vaultEntries'> & { safeName: string | null }
export type EntryQuery = SelectQueryBuilder<Tables, 'vaultEntries', EntryRow>

/** One answer for every reason, so that it tells a stranger nothing. The `cause` is for the audit log. */
export function unauthorized(cause?: string): Error {
  const message = 'This needs a valid login, or a token that is allowed to do it.'
  return Object.assign(failure('login_required', message), { cause })
}

export const noSuch = (thing: string): Error => failure('not_found', `There is no such ${thing}.`)

export function admit(actor: Actor | undefined, audience: Audience): void {
  if (audience === 'anyone') return
  if (!actor) throw unauthorized()
  if (actor.type === 'token') {
    if (actor.flaw || audience !== 'callers') throw unauthorized(actor.flaw ?? 'this route is for people')
  } else if (audience === 'admins' && !actor.admin)
    throw vaultFailure('forbidden', 'Only an administrator may do that.')
}

function permissionsOf(
  db: Db,
  person: Person,
): SelectQueryBuilder<Tables, 'vaultPermissions', { safeId: number }> {
  return db
    .selectFrom('vaultPermissions')
    .select('vaultPermissions.safeId')
    .where((where) => where.or([where('userId', '=', person.id), where('groupId', '=', person.groupId)]))
}

/** The safes that a person sees, in the order of their ids. The widest permission applies. */
export async function safesOf(db: Db, person: Person): Promise<OwnSafe[]> {
  const safes = await db
    .selectFrom('vaultSafes')
    .select(['id as safeId', 'safeName'])
    .$if(!person.admin, (query) => query.where('id', 'in', permissionsOf(db, person)))
    .orderBy('id')
    .execute()
  const writable = await permissionsOf(db, person).where('readOnly', '=', 0).execute()
  const ids = new Set(writable.map(({ safeId }) => safeId))
  return safes.map((safe) => ({ ...safe, canWrite: person.admin || ids.has(safe.safeId) }))
}

/** For a safe that the person is known to see. An entry whose safe was deleted has none. */
export async function requireWritable(db: Db, person: Person, safeId: number | null): Promise<void> {
  if (person.admin) return
  const writing = permissionsOf(db, person).where('readOnly', '=', 0).where('safeId', '=', safeId)
  if (!(await writing.executeTakeFirst())) throw vaultFailure('forbidden', 'You may only read that safe.')
}

export function allEntries(db: Db): EntryQuery {
  return db
    .selectFrom('vaultEntries')
    .selectAll('vaultEntries')
    .select((outer) =>
      outer
        .selectFrom('vaultSafes')
        .select('safeName')
        .whereRef('vaultSafes.id', '=', 'vaultEntries.safeId')
        .as('safeName'),
    )
}

export function visibleEntries(db: Db, person: Person): EntryQuery {
  return person.admin ? allEntries(db) : allEntries(db).where('safeId', 'in', permissionsOf(db, person))
}

/** A token learns nothing about an entry for which it has no grant, not even whether it exists. */
export async function entryByUuid(
  db: Db,
  actor: Actor,
  uuid: string,
  right: 'canRead' | 'canWrite',
): Promise<EntryRow> {
  const entries = actor.type === 'user' ? visibleEntries(db, actor) : allEntries(db)
  const entry = await entries.where('uuid', '=', uuid).executeTakeFirst()
  if (actor.type === 'token' && !actor.superuser) {
    const grant = await db
      .selectFrom('vaultGrants')
      .select(['canRead', 'canWrite'])
      .where('tokenId', '=', actor.id)
      .where('entryId', '=', entry?.id ?? 0)
      .executeTakeFirst()
    if (!grant?.[right]) throw unauthorized('the token has no such grant')
  }
  if (!entry) throw noSuch('entry')
  if (actor.type === 'user' && right === 'canWrite') await requireWritable(db, actor, entry.safeId)
  return entry
}

/** Run after a change, within its transaction. Admins who depend on the directory do not count. */
export async function requireAnAdmin(db: Db): Promise<void> {
  const admin = await db
    .selectFrom('vaultUsers')
    .innerJoin('vaultGroups', 'vaultGroups.id', 'groupId')
    .select('vaultUsers.id')
    .where('passwordHash', 'is not', null)
    .where((where) => where.or([where('vaultUsers.admin', '=', 1), where('vaultGroups.admin', '=', 1)]))
    .limit(1)
    .executeTakeFirst()
  if (!admin) throw vaultFailure('last_admin')
}
