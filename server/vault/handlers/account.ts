// What a signed-in person does about their own login.
import { vaultFailure } from '../../../shared/vault/errors.js'
import { safesOf } from '../access.js'
import type { Handlers } from '../call.js'
import { verifyPassword } from '../login/passwords.js'
import { userNamed } from '../login/sign-in.js'
import { Throttle } from '../login/throttle.js'
import { readMeta } from '../storage/tables.js'
import { toTime } from '../time.js'
import { findUser, setPassword } from './users.js'

export const accountHandlers = {
  'POST /api/logout': (call) =>
    call.write(async (db) => {
      await db.deleteFrom('vaultSessions').where('sessionHash', '=', call.person.sessionHash).execute()
      return {}
    }),

  'GET /api/me': async ({ db, person, vault }) => ({
    ...(await findUser(db, { userId: person.id })),
    admin: person.admin,
    expiresAt: toTime(person.expiresAt),
    locked: vault.keyring.locked,
    keySet: Boolean(await readMeta(db, 'dataKey')),
    safes: await safesOf(db, person),
  }),

  'GET /api/safe/list': async ({ db, person }, { after = 0, limit }) =>
    (await safesOf(db, person)).filter(({ safeId }) => safeId > after).slice(0, limit),

  async 'POST /api/password'(call, { currentPassword, newPassword }) {
    const { person, vault } = call
    call.concerns(person.name, person.id)
    const stored = (await userNamed(call.db, person.name))?.passwordHash
    if (!stored) throw vaultFailure('forbidden', 'Your password is kept by the directory. Change it there.')
    const throttle = new Throttle(person.name, call.address, vault.now())
    await throttle.check(call.db)
    const right = await verifyPassword(stored, currentPassword)
    await vault.store.write((db) => throttle.settle(db, right))
    if (!right) throw vaultFailure('wrong_password')
    return call.write(async (db) => {
      await setPassword(db, person.id, newPassword)
      return vault.sessions.begin(db, person.id)
    })
  },
} satisfies Handlers
