import { statSync } from 'node:fs'
import { expect, test } from 'vitest'
import { KEY, onBothDatabases, PASSWORD } from '../../support/vault.js'

const NEW_KEY = 'marker-new-key-0123456789abcdef0'

onBothDatabases((start, kind) => {
  test('no value, note, password, token or key is in storage, the log or an error', async () => {
    const vault = await start({ API_SECRET: 'marker-api-secret' })
    const { admin, anonymous } = vault
    const entry = await vault.addEntry('db', { secretValue: 'marker-first', notes: 'marker-note' })
    const machine = await vault.addToken({ superuser: true })
    await machine.send(`POST /secret/${entry.uuid}/contents`, 'marker-second')
    await admin.ok('POST /api/secret/get', { secretId: entry.secretId })
    await admin.ok('POST /api/admin/key/change', { currentKey: KEY, newKey: NEW_KEY })
    const refusals = [
      await anonymous.send('POST /api/login', {
        username: 'marker-in-wrong-field',
        password: 'marker-wrong',
      }),
      await anonymous.send('POST /api/login', '{"password": marker-unquoted}'),
      await admin.send('POST /api/secret/add', { deviceName: 'db', secretValue: 'marker-twice', safeId: 1 }),
      await admin.send('POST /api/secret/add', { deviceName: 'x', secretValue: ['marker-list'] }),
      await admin.send('POST /api/admin/key/change', { currentKey: 'marker-short', newKey: 'marker' }),
      await vault.bearing('marker-token').send(`GET /secret/${entry.uuid}`),
    ]
    expect(refusals.map((reply) => reply.statusCode)).toEqual([401, 400, 409, 400, 400, 401])

    const { sid } = JSON.parse(Buffer.from(admin.token.split('.')[1], 'base64url'))
    const seen =
      (await vault.rawStorage()).toString('latin1') + vault.logText() + refusals.map((reply) => reply.body)
    expect(seen).toContain('$argon2id$')
    for (const secret of ['marker', machine.token, admin.token, sid])
      expect(seen.includes(secret), secret).toBe(false)
    if (kind === 'SQLite') expect(statSync(vault.file).mode & 0o777).toBe(0o600)
  })

  test('a flipped bit, or a row copied over another, is an error and never a wrong value', async () => {
    const vault = await start()
    const { admin, sql } = vault
    const [first, second] = [
      await vault.addEntry('a', { notes: 'of a' }),
      await vault.addEntry('b', { notes: 'of b' }),
    ]
    await admin.ok('POST /api/secret/update', { secretId: second.secretId, secretValue: 'new' })
    const [ofFirst, earlier, current] = (await sql('select * from vault_versions order by id')).map(
      (row) => row.sealed_value,
    )
    const flipped = (at) => current.map((byte, index) => (index === at ? byte ^ 1 : byte))
    const store = (bytes) => sql('update vault_versions set sealed_value = $1 where version = 2', [bytes])

    for (const bytes of [
      ofFirst,
      earlier,
      flipped(0),
      flipped(12),
      flipped(current.length - 1),
      current.subarray(0, 5),
    ]) {
      await store(bytes)
      expect(await admin.fails('POST /api/secret/get', { deviceName: 'b' })).toBe('500 entry_damaged')
      expect(await admin.fails(`GET /secret/${second.uuid}`)).toBe('500 entry_damaged')
    }
    expect(await vault.events({ limit: 1 })).toMatchObject([
      { target: 'b', outcome: 'failed', detail: 'entry_damaged' },
    ])
    await sql('update vault_versions set sealed_value = $1 where id = 2', [ofFirst])
    expect(await admin.fails(`GET /secret/${second.uuid}?version=1`)).toBe('500 entry_damaged')
    await store(current)
    expect((await admin.send(`GET /secret/${second.uuid}`)).body).toBe('new')

    for (const version of [0, 1, 3]) {
      await sql('update vault_entries set version = $1 where id = 2', [version])
      expect(await admin.fails(`GET /secret/${second.uuid}`)).toBe('500 entry_damaged')
    }

    await sql(
      'update vault_entries set sealed_notes = (select sealed_notes from vault_entries where id = 2) where id = 1',
    )
    expect(await admin.fails('POST /api/secret/get', { secretId: first.secretId })).toBe('500 entry_damaged')
    expect(await admin.ok('GET /api/secret/list')).toMatchObject([{ notes: null }, { notes: 'of b' }])
  })

  test('without a key the vault starts locked, and the first key given sets the key', async () => {
    const vault = await start({ SECRETS_KEY: '' })
    const unlock = (on, secretKey) => vault.admin.on(on).fails('POST /api/admin/unlock', { secretKey })
    expect(await vault.admin.ok('GET /api/me')).toMatchObject({ locked: true, keySet: false })
    expect(await vault.admin.fails('POST /api/secret/add', { deviceName: 'a', secretValue: 'x' })).toBe(
      '423 vault_locked',
    )
    expect(await unlock(vault, KEY.slice(1))).toBe('400 invalid_secrets_key')
    expect(await unlock(vault, 'é'.repeat(32))).toBe('400 invalid_secrets_key')
    expect(await unlock(vault, KEY)).toBe('200 ')
    expect(await unlock(vault, KEY)).toBe('409 already_unlocked')
    const { uuid } = await vault.addEntry('a', { notes: 'sealed too' })

    const restarted = await vault.another()
    const admin = vault.admin.on(restarted)
    expect(restarted.printed).toContain('readonce vault unlock')
    expect(await admin.ok('GET /api/me')).toMatchObject({ locked: true, keySet: true })
    expect(await admin.ok('GET /api/secret/list')).toMatchObject([{ deviceName: 'a', notes: null }])
    await admin.ok('POST /api/admin/safe/add', { safeName: 'works while locked' })
    expect(await admin.fails('POST /api/secret/get', { uuid })).toBe('423 vault_locked')
    expect(await admin.fails(`GET /secret/${uuid}`)).toBe('423 vault_locked')
    expect(await admin.fails(`POST /secret/${uuid}/contents`, 'x')).toBe('423 vault_locked')
    expect(await unlock(restarted, NEW_KEY)).toBe('403 wrong_secrets_key')
    expect(await unlock(restarted, KEY)).toBe('200 ')
    expect((await admin.send(`GET /secret/${uuid}`)).body).toBe('value of a')
  })

  test('changing the key rewrites no value, and only the new key starts the vault', async () => {
    const vault = await start()
    const { uuid } = await vault.addEntry('a')
    const before = await vault.sql('select * from vault_versions')
    const [{ value: wrapped }] = await vault.sql("select value from vault_meta where name = 'dataKey'")
    const change = (currentKey, newKey) =>
      vault.admin.fails('POST /api/admin/key/change', { currentKey, newKey })
    expect(await change(NEW_KEY, NEW_KEY)).toBe('403 wrong_secrets_key')
    expect(await change(KEY, 'short')).toBe('400 invalid_secrets_key')
    expect(await change(KEY, NEW_KEY)).toBe('200 ')

    expect(await vault.sql('select * from vault_versions')).toEqual(before)
    await expect(vault.another()).rejects.toThrow('SECRETS_KEY is not the key of this vault')
    const admin = await (await vault.another({ SECRETS_KEY: NEW_KEY })).signIn('Administrator', PASSWORD)
    expect((await admin.send(`GET /secret/${uuid}`)).body).toBe('value of a')
    expect((await vault.rawStorage()).includes(wrapped)).toBe(false)
  })
})
