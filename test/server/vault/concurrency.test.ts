import { expect, test } from 'vitest'
import { scratchFolder } from '../../support/processes.js'
import { startServer } from '../../support/readonce.js'
import { newDatabase, onBothDatabases, sharedPostgres, startVault } from '../../support/vault.js'

const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)))

onBothDatabases((start, kind) => {
  /** Two servers can share PostgreSQL. On SQLite the race is between the requests of one. */
  async function racing() {
    const vault = await start()
    const servers = [vault, kind === 'PostgreSQL' ? await vault.another() : vault]
    return { ...vault, either: (index, caller = vault.admin) => caller.on(servers[index % 2]) }
  }

  test('concurrent adds of one name make one entry, even into different safes', async () => {
    const { admin, either } = await racing()
    await admin.ok('POST /api/admin/safe/add', { safeName: 'Second' })
    const results = await times(20, (index) =>
      either(index).fails('POST /api/secret/add', {
        deviceName: index % 3 ? 'Ähre' : 'äHRE',
        safeId: index < 10 ? 1 : 2,
      }),
    )
    expect(results.sort()).toEqual(['200 ', ...Array(19).fill('409 duplicate')])
    expect(await admin.ok('GET /api/secret/list')).toHaveLength(1)
  })

  test('concurrent updates lose no version', async () => {
    const { admin, either, addEntry } = await racing()
    const { uuid } = await addEntry('busy')
    const replies = await times(40, (index) =>
      either(index).ok('POST /api/secret/update', { uuid, secretValue: `from ${index}` }),
    )
    expect(new Set(replies.map(({ version }) => version)).size).toBe(40)
    const history = await admin.ok('POST /api/secret/history', { uuid })
    expect(history.map(({ version }) => version)).toEqual([41, 40, 39, 38, 37, 36, 35, 34, 33, 32, 31])
    for (const { version } of history) {
      const writer = replies.findIndex((reply) => reply.version === version)
      expect((await admin.send(`GET /secret/${uuid}?version=${version}`)).body).toBe(`from ${writer}`)
    }
  })

  test('two admins who remove each other at once leave one', async () => {
    const { admin, either, addUser, sql } = await racing()
    const other = await addUser('other', { admin: true })
    const results = await Promise.all([
      either(0, admin).fails('POST /api/admin/user/delete', { userName: 'other' }),
      either(1, other).fails('POST /api/admin/user/delete', { userName: 'Administrator' }),
    ])
    expect(results.sort()).toEqual(['200 ', '401 login_required'])
    expect(await sql('select id from vault_users')).toHaveLength(1)
  })

  test('guesses sent all at once get no more answers than guesses sent in turn', async () => {
    const { anonymous, either } = await racing()
    const results = await times(12, (index) =>
      either(index, anonymous).fails('POST /api/login', {
        username: 'Administrator',
        password: `guess ${index}`,
      }),
    )
    expect(results.sort()).toEqual([
      ...Array(5).fill('401 wrong_login'),
      ...Array(7).fill('429 too_many_attempts'),
    ])
  })

  test('of several processes that start at once, one sets the vault up and prints its password', async () => {
    const env = { VAULT: 'true', STORAGE_TYPE: 'mem', ...(await newDatabase(kind)) }
    const dataDir = scratchFolder()
    const servers = await times(3, () => startServer({ env, dataDir }))
    const passwords = servers.flatMap((server) => /shown only now: (\S+)/.exec(server.stderr())?.[1] ?? [])
    expect(passwords).toHaveLength(1)
    for (const server of servers) {
      const body = JSON.stringify({ username: 'Administrator', password: passwords[0] })
      expect((await fetch(`${server.url}/api/login`, { method: 'POST', body })).status).toBe(200)
      expect(await server.stop()).toBe(0)
      expect(server.stdout().toString()).not.toContain(passwords[0])
    }
  })
})

test('two servers on one PostgreSQL agree on values, logins and their end', async () => {
  const first = await startVault({ env: { DATABASE_URL: await (await sharedPostgres()).createDatabase() } })
  const second = await first.another()
  const user = await first.addUser('ann')
  const { uuid } = await first.addEntry('shared')
  await user.on(second).send(`POST /secret/${uuid}/contents`, 'from the second')
  expect((await user.send(`GET /secret/${uuid}`)).body).toBe('from the second')
  await user.ok('POST /api/logout')
  expect(await user.on(second).fails(`GET /secret/${uuid}`)).toBe('401 login_required')
})
