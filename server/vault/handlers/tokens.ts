// Machine tokens, and their grants.
import { randomBytes, randomUUID } from 'node:crypto'
import type { Updateable } from 'kysely'
import { failure } from '../../../shared/errors.js'
import { vaultFailure } from '../../../shared/vault/errors.js'
import type { Grant, Token } from '../../../shared/vault/records.js'
import type { Input, Reply } from '../../../shared/vault/routes.js'
import { isSubnet } from '../../subnets.js'
import { entryByUuid, noSuch } from '../access.js'
import type { Call, Handlers } from '../call.js'
import { entryTarget } from '../entries/records.js'
import { sha256 } from '../sealing.js'
import { type Db, type RowOf, type Tables, toFlag } from '../storage/tables.js'
import { parseTime, toTime } from '../time.js'
import { describe, paged } from './queries.js'

type TokenRow = RowOf<'vaultTokens'>

function toToken(row: TokenRow): Token {
  return {
    uuid: row.uuid,
    superuser: Boolean(row.superuser),
    notes: row.notes,
    allowedSubnets: row.allowedSubnets.split(' ').filter(Boolean),
    createdAt: toTime(row.createdAt),
    expiresAt: row.expiresAt === null ? null : toTime(row.expiresAt),
    usedAt: row.usedAt === null ? null : toTime(row.usedAt),
  }
}

function noted(call: Call, row: TokenRow): Token {
  const token = toToken(row)
  const { uuid, superuser, expiresAt, allowedSubnets } = token
  call.concerns(uuid, uuid)
  call.detail = describe({
    superuser,
    expiresAt: expiresAt ?? 'never',
    allowedSubnets: allowedSubnets.join(' ') || 'any',
  })
  return token
}

/** Leaves undefined whatever was not given. */
function columnsOf(
  settings: Omit<Input<'POST /api/admin/token/edit'>, 'uuid'>,
): Updateable<Tables['vaultTokens']> {
  const { superuser, notes, expiresAt, allowedSubnets } = settings
  const wrong = allowedSubnets?.findIndex((subnet) => !isSubnet(subnet)) ?? -1
  if (wrong >= 0)
    throw failure(
      'invalid_request',
      `Item ${wrong + 1} of "allowedSubnets" must be an address or a subnet, such as 10.0.0.0/8.`,
    )
  return {
    ...(superuser !== undefined && { superuser: toFlag(superuser) }),
    ...(notes !== undefined && { notes }),
    ...(expiresAt !== undefined && { expiresAt: expiresAt ? parseTime('expiresAt', expiresAt) : null }),
    ...(allowedSubnets && { allowedSubnets: allowedSubnets.join(' ') }),
  }
}

function findToken(db: Db, uuid: string): Promise<TokenRow> {
  return db
    .selectFrom('vaultTokens')
    .selectAll()
    .where('uuid', '=', uuid)
    .executeTakeFirstOrThrow(() => noSuch('token'))
}

async function listGrants(
  db: Db,
  { token, secret, ...page }: Input<'GET /api/admin/grants'>,
): Promise<Reply<'GET /api/admin/grants'>> {
  let query = db
    .selectFrom('vaultGrants')
    .innerJoin('vaultTokens', 'vaultTokens.id', 'tokenId')
    .innerJoin('vaultEntries', 'vaultEntries.id', 'entryId')
    .select([
      'vaultGrants.id as grantId',
      'vaultTokens.uuid as token',
      'vaultEntries.uuid as secret',
      'deviceName',
      'deviceCategory',
      'canRead',
      'canWrite',
    ])
  if (token) query = query.where('vaultTokens.uuid', '=', token)
  if (secret) query = query.where('vaultEntries.uuid', '=', secret)
  const rows = await paged(query, 'vaultGrants.id', page).execute()
  return rows.map((row) => ({ ...row, canRead: Boolean(row.canRead), canWrite: Boolean(row.canWrite) }))
}

/** A grant of nothing is no grant, so this also revokes. */
function setGrant(
  call: Call,
  { token, secret, canRead = false, canWrite = false }: Input<'POST /api/admin/token/grant'>,
): Promise<Grant> {
  return call.write(async (db) => {
    const tokenId = (await findToken(db, token)).id
    const entry = await entryByUuid(db, call.actor, secret, 'canWrite')
    call.targets = [entryTarget(entry)]
    call.detail = describe({ token, canRead, canWrite })
    await db
      .deleteFrom('vaultGrants')
      .where('tokenId', '=', tokenId)
      .where('entryId', '=', entry.id)
      .execute()
    const row = { tokenId, entryId: entry.id, canRead: toFlag(canRead), canWrite: toFlag(canWrite) }
    if (canRead || canWrite) await db.insertInto('vaultGrants').values(row).execute()
    return {
      token,
      secret,
      deviceName: entry.deviceName,
      deviceCategory: entry.deviceCategory,
      canRead,
      canWrite,
    }
  })
}

export const tokenHandlers = {
  async 'GET /api/admin/tokens'({ db }, { limit, after }) {
    let query = db.selectFrom('vaultTokens').selectAll().orderBy('id')
    if (after) query = query.where('id', '>', (await findToken(db, after)).id)
    return (await (limit ? query.limit(limit) : query).execute()).map(toToken)
  },

  // Giving the uuid and the token is for bringing them over from vssv.
  'POST /api/admin/token/add': (
    call,
    { uuid = randomUUID(), token = randomBytes(24).toString('hex'), ...settings },
  ) =>
    call.write(async (db) => {
      const defaults = { superuser: 0, notes: '', allowedSubnets: '' } as const
      const row = await db
        .insertInto('vaultTokens')
        .values({
          ...defaults,
          ...columnsOf(settings),
          uuid,
          tokenHash: sha256(token),
          createdAt: call.vault.now(),
        })
        .onConflict((conflict) => conflict.doNothing())
        .returningAll()
        .executeTakeFirstOrThrow(() => vaultFailure('duplicate', 'That token, or its uuid, already exists.'))
      return { ...noted(call, row), token }
    }),

  'POST /api/admin/token/edit': (call, { uuid, ...settings }) =>
    call.write(async (db) => {
      await db
        .updateTable('vaultTokens')
        .set({ ...columnsOf(settings), uuid })
        .where('uuid', '=', uuid)
        .execute()
      return noted(call, await findToken(db, uuid))
    }),

  'POST /api/admin/token/delete': (call, { uuid }) =>
    call.write(async (db) => {
      const token = noted(call, await findToken(db, uuid))
      await db.deleteFrom('vaultTokens').where('uuid', '=', uuid).execute()
      return token
    }),

  'GET /api/admin/grants': (call, filter) => listGrants(call.db, filter),
  'POST /api/admin/token/grant': setGrant,
  'POST /api/admin/token/revoke': (call, { token, secret }) => setGrant(call, { token, secret }),
} satisfies Handlers
