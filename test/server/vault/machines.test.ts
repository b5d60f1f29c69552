import { randomBytes, randomUUID } from 'node:crypto'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'content-disposition'
import { beforeAll, expect, test } from 'vitest'
import { toolPath } from '../../../scripts/tools.js'
import { run, scratchFolder } from '../../support/processes.js'
import { onBothDatabases } from '../../support/vault.js'

const BINARY = Buffer.concat([Buffer.of(0, 0xff, 0x0d, 0x0a), randomBytes(2 ** 21)])
const JSON_FILE = Buffer.from('{ "trailing": "comma", "é": 1.0, }\n')

onBothDatabases((start) => {
  let vault, url, root
  beforeAll(async () => {
    vault = await start({ TRUST_PROXY: '10.9.9.9' })
    url = await vault.listen()
    root = await vault.addToken({ superuser: true })
  })

  async function curl(cwd, ...args) {
    const { code, stderr } = await run(
      toolPath('curl'),
      ['-qfsS', '--noproxy', '*', '-H', `Authorization: Bearer ${root.token}`, ...args],
      { cwd },
    )
    expect(code, stderr).toBe(0)
  }

  test.each([
    ['id.p12', 'id.p12', BINARY, []],
    ['app.json', 'app.json', JSON_FILE, ['-H', 'Content-Type: application/json']],
    ['Schlüssel 鍵.pem', 'Schlüssel 鍵.pem', JSON_FILE, ['-H', 'Content-Type: not a type']],
    ['say "hi"; 100%.txt', "say 'hi'; 100%.txt", JSON_FILE, ['-H', 'Transfer-Encoding: chunked']],
    ['a\r\nSet-Cookie: x=1', 'a__Set-Cookie_ x=1', JSON_FILE, ['-H', 'Content-Type: multipart/form-data']],
    ['../../up.txt', 'up.txt', Buffer.alloc(0), []],
  ])('curl uploads %j, and -JO saves the same bytes as %j', async (fileName, saved, bytes, flags) => {
    const { uuid } = await vault.addEntry('', { fileName })
    const [from, to] = [scratchFolder(), scratchFolder()]
    writeFileSync(join(from, 'input'), bytes)
    await curl(from, ...flags, '--data-binary', '@input', `${url}/secret/${uuid}/contents`)
    await curl(to, '-JO', `${url}/secret/${uuid}`)
    expect(readdirSync(to)).toEqual([saved])
    expect(readFileSync(join(to, saved)).equals(bytes)).toBe(true)
  })

  test('a browser is given the exact file name', async () => {
    const { uuid } = await vault.addEntry('', { fileName: 'ö "1".zip' })
    const reply = await root.send(`GET /secret/${uuid}`)
    expect(parse(reply.headers['content-disposition']).parameters.filename).toBe('ö "1".zip')
  })

  test('an unset value is 204, and an oversized one is refused', async () => {
    const { uuid } = await vault.addEntry('unset', { secretValue: undefined })
    expect(await root.fails(`POST /secret/${uuid}/contents`, Buffer.alloc(16 * 2 ** 20 + 1))).toBe(
      '413 too_large',
    )
    expect(await root.fails(`GET /secret/${uuid.toUpperCase()}`)).toBe('204 ')
    expect(await root.fails(`GET /secret/${randomUUID()}`)).toBe('404 not_found')
    expect(await root.fails('GET /secret/nonsense')).toBe('400 invalid_request')
  })

  test('a token without a grant cannot tell whether an entry exists', async () => {
    const { uuid } = await vault.addEntry('private')
    const callers = [
      await vault.addToken(),
      vault.bearing('0'.repeat(48)),
      await vault.addToken({ superuser: true, allowedSubnets: ['10.0.0.1'] }),
    ]
    const replies = await Promise.all(
      callers.flatMap((caller) => [uuid, randomUUID()].map((id) => caller.send(`GET /secret/${id}`))),
    )
    expect([...new Set(replies.map((reply) => `${reply.statusCode} ${reply.body}`))]).toEqual([
      expect.stringMatching(/^401 .*login_required/),
    ])
  })

  test('grants are set, listed and revoked, with effect at once', async () => {
    const { uuid: secret } = await vault.addEntry('granted')
    const machine = await vault.addToken({ notes: 'deploy' }, { secret, canWrite: true })
    const grant = { token: machine.uuid, secret }
    const rights = async () => [
      await machine.fails(`GET /secret/${secret}`),
      await machine.fails(`POST /secret/${secret}/contents`, 'x'),
    ]
    expect(machine.token).toMatch(/^[0-9a-f]{48}$/)
    expect(await rights()).toEqual(['401 login_required', '204 '])
    await vault.admin.ok('POST /api/admin/token/grant', { ...grant, canRead: true })
    expect(await rights()).toEqual(['200 ', '401 login_required'])
    expect(await vault.admin.ok('GET /api/admin/grants', { token: machine.uuid })).toMatchObject([
      { ...grant, deviceName: 'granted', canRead: true, canWrite: false },
    ])
    const [{ grantId: after }] = await vault.admin.ok('GET /api/admin/grants', { secret, limit: 1 })
    expect(await vault.admin.ok('GET /api/admin/grants', { secret, after })).toEqual([])
    await vault.admin.ok('POST /api/admin/token/revoke', grant)
    expect(await rights()).toEqual(['401 login_required', '401 login_required'])
    expect(await vault.admin.ok('GET /api/admin/grants', { secret })).toEqual([])
  })

  test('an expired token is refused and its use noted; it can be renewed, or deleted', async () => {
    const read = `GET /secret/${(await vault.addEntry('timed')).uuid}`
    const { uuid, ...machine } = await vault.addToken({
      superuser: true,
      expiresAt: '2020-01-01T01:00:00+01:00',
    })
    expect(await machine.fails(read)).toBe('401 login_required')
    const listed = (await vault.admin.ok('GET /api/admin/tokens')).at(-1)
    expect(listed).toMatchObject({ uuid, expiresAt: '2020-01-01T00:00:00.000Z', usedAt: expect.any(String) })
    expect(listed).not.toHaveProperty('token')
    await vault.admin.ok('POST /api/admin/token/edit', { uuid, expiresAt: '' })
    expect(await machine.fails(read)).toBe('200 ')
    await vault.admin.ok('POST /api/admin/token/delete', { uuid })
    expect(await machine.fails(read)).toBe('401 login_required')
  })

  test('subnets hold, and a forged X-Forwarded-For changes neither them nor the audit log', async () => {
    const read = `GET /secret/${(await vault.addEntry('fenced')).uuid}`
    const machine = await vault.addToken({
      superuser: true,
      allowedSubnets: ['192.0.2.0/24', '2001:db8::/32'],
    })
    for (const [peer, forwarded, status, address] of [
      ['::ffff:192.0.2.7', undefined, 200, '192.0.2.7'],
      ['2001:db8::1', undefined, 200, '2001:db8::1'],
      ['198.51.100.1', '192.0.2.7', 401, '198.51.100.1'],
      ['10.9.9.9', '192.0.2.7', 200, '192.0.2.7'],
      ['10.9.9.9', '192.0.2.7, 198.51.100.1', 401, '198.51.100.1'],
    ]) {
      const reply = await machine
        .from(peer)
        .send(read, undefined, { headers: forwarded && { 'x-forwarded-for': forwarded } })
      expect(reply.statusCode, `${peer} ${forwarded}`).toBe(status)
      expect(await vault.events({ limit: 1 })).toMatchObject([
        { actor: machine.uuid, address, targetId: read.slice(-36) },
      ])
    }
  })

  test('a token and a uuid can be brought over from vssv, once', async () => {
    const [secret, token] = [randomUUID(), randomBytes(24).toString('hex')]
    await vault.addEntry('moved', { uuid: secret })
    await vault.addToken({ token }, { secret, canRead: true })
    expect((await vault.bearing(token).send(`GET /secret/${secret}`)).body).toBe('value of moved')
    expect(await vault.admin.fails('POST /api/admin/token/add', { token })).toBe('409 duplicate')
    expect(
      await vault.admin.fails('POST /api/secret/add', { deviceName: 'again', safeId: 1, uuid: secret }),
    ).toBe('409 duplicate')
  })

  test('a token with a wrong expiry or subnet is not made', async () => {
    const before = await vault.admin.ok('GET /api/admin/tokens')
    for (const settings of [
      { expiresAt: 'soon' },
      { expiresAt: '2030-02-31T00:00:00Z' },
      { expiresAt: '2030-01-01T00:00:00' },
      { allowedSubnets: ['10.0.0.0/33'] },
      { allowedSubnets: [''] },
      { token: 'short' },
    ])
      expect(await vault.admin.fails('POST /api/admin/token/add', settings), JSON.stringify(settings)).toBe(
        '400 invalid_request',
      )
    expect(await vault.admin.ok('GET /api/admin/tokens')).toEqual(before)
  })
})
