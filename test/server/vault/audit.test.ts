import { expect, test } from 'vitest'
import { onBothDatabases, PASSWORD, startVault } from '../../support/vault.js'

const summary = ({ actor, action, target, outcome }) =>
  `${actor} ${action} ${target} ${outcome}`.replace(/ +/g, ' ').trim()

onBothDatabases((start) => {
  test('logins, refusals, reads, writes and administration are recorded, newest first', async () => {
    const vault = await start()
    const ann = (await vault.addUser('Änne')).from('192.0.2.1')
    await vault.anonymous.send('POST /api/login', { username: 'änne', password: 'wrong' })
    const { uuid } = await ann.ok('POST /api/secret/add', {
      deviceName: 'Tür',
      deviceCategory: 'hall',
      secretValue: 'x',
    })
    await vault.addEntry('other')
    await ann.ok('POST /api/secret/get', { deviceName: '%' })
    await ann.ok('POST /api/secret/share', { uuid })
    await ann.send('GET /api/admin/users')
    await vault.anonymous.send(`GET /secret/${uuid}`)
    await ann.ok('POST /api/secret/delete', { uuid })

    const events = await vault.events()
    expect(events.map(summary).reverse()).toEqual([
      'Administrator login success',
      'Administrator user.add Änne success',
      'Änne login success',
      'Änne login refused',
      'Änne entry.add hall / Tür success',
      'Administrator entry.add other success',
      'Änne entry.read hall / Tür success',
      'Änne entry.read other success',
      'Änne entry.share hall / Tür success',
      'Änne user.list refused',
      'entry.read refused',
      'Änne entry.delete hall / Tür success',
    ])
    expect(events[0]).toMatchObject({ actorType: 'user', address: '192.0.2.1', targetId: uuid })

    const count = async (filter) => (await vault.events(filter)).length
    expect(await count({ actor: 'ÄNNE', outcome: 'refused' })).toBe(2)
    expect(await count({ action: 'entry.read', address: '192.0.2.1' })).toBe(2)
    expect(await count({ target: 'TÜR' })).toBe(4)
    expect(await count({ targetId: uuid })).toBe(5)
    expect(await vault.events({ limit: 3, before: events[1].eventId })).toEqual(events.slice(2, 5))
    vault.clock.advance(60_000)
    const time = new Date(vault.clock.now()).toISOString()
    await ann.ok('POST /api/logout')
    expect([await count({ since: time }), await count({ until: time })]).toEqual([1, events.length])
    for (const filter of [{ since: 'today' }, { limit: 0 }, { outcome: 'fine' }])
      expect(await vault.admin.fails('GET /api/admin/logs', filter)).toBe('400 invalid_request')
  })

  test('a look at a list of the administration is recorded', async () => {
    const vault = await start()
    for (const [list, action] of Object.entries({
      users: 'user.list',
      groups: 'group.list',
      tokens: 'token.list',
      roles: 'group.list',
      permissions: 'permission.list',
      grants: 'token.list',
      'safe/listall': 'safe.list',
    })) {
      await vault.admin.ok(`GET /api/admin/${list}`)
      expect((await vault.events({ limit: 1 })).map(summary)).toEqual([`Administrator ${action} success`])
    }
  })

  test('if its event cannot be written, a read gives nothing and a change is undone', async () => {
    const vault = await start()
    const { admin, anonymous, sql } = vault
    const { uuid } = await vault.addEntry('db')
    await sql('alter table vault_events rename to elsewhere')
    for (const [caller, ...request] of [
      [admin, 'POST /api/secret/get', { uuid }],
      [admin, 'POST /api/secret/share', { uuid }],
      [admin, `GET /secret/${uuid}`],
      [admin, 'GET /api/secret/list'],
      [admin, 'GET /api/admin/users'],
      [admin, `POST /secret/${uuid}/contents`, 'new'],
      [admin, 'POST /api/secret/delete', { uuid }],
      [anonymous, 'POST /api/login', { username: 'Administrator', password: PASSWORD }],
    ])
      expect(await caller.fails(...request), request[0]).toBe('503 storage_unavailable')
    await sql('alter table elsewhere rename to vault_events')
    expect((await admin.send(`GET /secret/${uuid}`)).body).toBe('value of db')
  })
})

test('a stranger cannot fill the log faster than the rate limit', async () => {
  const vault = await startVault({ env: { RATE_LIMIT_READ: '3' } })
  const results = []
  for (let count = 0; count < 5; count++) results.push(await vault.anonymous.fails('GET /api/me'))
  expect(results).toEqual([...Array(3).fill('401 login_required'), ...Array(2).fill('429 rate_limited')])
  expect(await vault.events({ outcome: 'refused' })).toHaveLength(3)
})
