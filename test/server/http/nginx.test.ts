import { randomBytes } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { startNginx } from '../../support/nginx.js'
import { scratchFolder } from '../../support/processes.js'
import { readonce, startServer } from '../../support/readonce.js'

let nginx
beforeAll(async () => {
  nginx = await startNginx((await startServer({ env: { TRUST_PROXY: '127.0.0.1' } })).url)
})

test('staff send 20 MiB through the default body limit, and a stranger reads it under the prefix', async () => {
  const [from, to, content] = [scratchFolder(), scratchFolder(), randomBytes(20 * 2 ** 20)]
  writeFileSync(join(from, 'a.bin'), content)
  const user = `${nginx.login.username}:${nginx.login.password}`
  const created = await readonce(['create', '--instance', nginx.url, '-u', user, '-f', 'a.bin'], {
    cwd: from,
    input: 'hello',
  })
  const link = created.stdout.trim()
  expect(link.split('#')[0]).toBe(nginx.url)

  expect((await readonce(['fetch', link], { cwd: to })).stdout).toBe('hello\n')
  expect(readFileSync(join(to, 'a.bin')).equals(content)).toBe(true)
  expect(nginx.logText()).not.toContain(new URL(link).hash.slice(1, 37))
})

test('a stranger is told to log in', async () => {
  expect((await fetch(`${nginx.url}api/isWritable`)).status).toBe(401)
  const { code, stderr } = await readonce(['create', '--instance', nginx.url], { input: 'hello' })
  expect([code, stderr]).toEqual([1, expect.stringMatching(/login/)])
})

test.each([
  ['api/create', 401],
  ['api//create', 401],
  ['api/%63reate', 401],
  ['api/create/', 404],
  ['api/CREATE', 404],
  ['api/create;a', 404],
  ['api/create%3Fa', 404],
  ['api/create%23', 404],
  ['api/%2563reate', 404],
])('the spelling %s does not get round the login', async (path, status) => {
  const reply = await fetch(nginx.url + path, { method: 'POST', body: new URLSearchParams({ secret: 'a' }) })
  expect(reply.status).toBe(status)
})

test.each(['', '%23ID%7CKEY', '%2523ID%257CKEY'])(
  'the page is served at the prefix and "%s"',
  async (path) => {
    expect(await (await fetch(nginx.url + path)).text()).toContain('readonce-settings')
  },
)
