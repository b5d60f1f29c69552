// Safes, and the permissions that let people into them.
import { failure } from '../../../shared/errors.js'
import { vaultFailure } from '../../../shared/vault/errors.js'
import type { Permission, Safe } from '../../../shared/vault/records.js'
import { noSuch } from '../access.js'
import type { Call, Handlers } from '../call.js'
import { type Db, toFlag } from '../storage/tables.js'
import { describe, freeName, idOf, type Page, paged, pick } from './queries.js'

function listSafes(db: Db, page: Page): Promise<Safe[]> {
  return paged(db.selectFrom('vaultSafes').select(['id as safeId', 'safeName']), 'id', page).execute()
}

export async function addSafe(db: Db, name: string): Promise<Safe> {
  const [safeName, nameKey] = await freeName(db, 'safe', name)
  return db
    .insertInto('vaultSafes')
    .values({ safeName, nameKey })
    .returning(['id as safeId', 'safeName'])
    .executeTakeFirstOrThrow()
}

async function listPermissions(db: Db, page: Page): Promise<Permission[]> {
  const query = db
    .selectFrom('vaultPermissions as permission')
    .innerJoin('vaultSafes', 'vaultSafes.id', 'safeId')
    .leftJoin('vaultUsers', 'vaultUsers.id', 'userId')
    .leftJoin('vaultGroups', 'vaultGroups.id', 'permission.groupId')
    .selectAll('permission')
    .select(['safeName', 'userName', 'groupName'])
  const rows = await paged(query, 'permission.id', page).execute()
  return rows.map((row) => ({ ...row, permissionId: row.id, readOnly: Boolean(row.readOnly) }))
}

async function notePermission(call: Call, db: Db, id: number): Promise<Permission> {
  const permission = await pick(listPermissions, db, id)
  const { description, safeName, userName, groupName, readOnly } = permission
  call.concerns(description || safeName, id)
  call.detail = describe({
    safe: safeName,
    user: userName ?? undefined,
    group: groupName ?? undefined,
    readOnly,
  })
  return permission
}

export const safeHandlers = {
  'GET /api/admin/safe/listall': (call, page) => listSafes(call.db, page),

  'POST /api/admin/safe/add': (call, { safeName }) =>
    call.write(async (db) => {
      const safe = await addSafe(db, safeName)
      call.concerns(safe.safeName, safe.safeId)
      return safe
    }),

  'POST /api/admin/safe/edit': (call, input) =>
    call.write(async (db) => {
      const { safeId, safeName: oldName } = await pick(listSafes, db, await idOf(db, 'safe', input.safeId))
      const [safeName, nameKey] = await freeName(db, 'safe', input.safeName, safeId)
      await db.updateTable('vaultSafes').set({ safeName, nameKey }).where('id', '=', safeId).execute()
      call.concerns(safeName, safeId)
      call.detail = describe({ oldName })
      return { safeId, safeName }
    }),

  'POST /api/admin/safe/delete': (call, { safeId, safeName }) =>
    call.write(async (db) => {
      const safe = await pick(listSafes, db, await idOf(db, 'safe', safeId, safeName))
      call.concerns(safe.safeName, safe.safeId)
      await db.deleteFrom('vaultSafes').where('id', '=', safe.safeId).execute()
      return safe
    }),

  'GET /api/admin/permissions': (call, page) => listPermissions(call.db, page),

  'POST /api/admin/permission/add': (call, { description = '', readOnly, ...input }) =>
    call.write(async (db) => {
      const forUser = input.userId !== undefined || Boolean(input.userName)
      if (forUser === (input.groupId !== undefined || Boolean(input.groupName)))
        throw failure('invalid_request', 'A permission needs either a "userId" or a "groupId", and not both.')
      const safeId = await idOf(db, 'safe', input.safeId, input.safeName)
      const holder = forUser
        ? { userId: await idOf(db, 'user', input.userId, input.userName) }
        : { groupId: await idOf(db, 'group', input.groupId, input.groupName) }
      const row = { description, safeId, ...holder, readOnly: toFlag(readOnly) }
      const { id } = await db
        .insertInto('vaultPermissions')
        .values(row)
        .returning('id')
        .executeTakeFirstOrThrow()
      return notePermission(call, db, id)
    }),

  'POST /api/admin/permission/delete': (call, { permissionId, description = '' }) =>
    call.write(async (db) => {
      if (permissionId === undefined && !description)
        throw failure('invalid_request', 'Name the permission with "permissionId" or "description".')
      const all = db.selectFrom('vaultPermissions').select('id')
      const query =
        permissionId === undefined
          ? all.where('description', '=', description)
          : all.where('id', '=', permissionId)
      const [row, another] = await query.execute()
      if (!row) throw noSuch('permission')
      if (another)
        throw vaultFailure('ambiguous', 'Several permissions have that description. Use "permissionId".')
      const permission = await notePermission(call, db, row.id)
      await db.deleteFrom('vaultPermissions').where('id', '=', row.id).execute()
      return permission
    }),
} satisfies Handlers
