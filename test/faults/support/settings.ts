import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { stringify } from 'yaml'
import { expectOutcome } from '../../server/shares/support/api.js'
import { scratchFolder } from '../../support/processes.js'
import { KEY, PASSWORD } from '../../support/vault.js'

export const VAULT = { VAULT: 'true', SECRETS_KEY: KEY, INITIAL_PASSWORD: PASSWORD }

export function customized(keys) {
  const CUSTOMIZE = join(scratchFolder(), 'customize.yaml')
  writeFileSync(CUSTOMIZE, stringify(keys))
  return { CUSTOMIZE }
}

/** The vault's Administrator, over real HTTP. */
export async function signIn(api) {
  const login = await api.send('POST', '/api/login', {
    json: { username: 'Administrator', password: PASSWORD },
  })
  await expectOutcome(login, '200')
  const token = (login.body.data ?? login.body).access_token
  const send = (method, path, options = {}) =>
    api.send(method, path, { ...options, headers: { authorization: `Bearer ${token}`, ...options.headers } })

  async function ok(method, path, json = undefined) {
    const reply = await send(method, path, { json })
    await expectOutcome(reply, '200')
    return reply.body.data
  }
  const add = (deviceName, secretValue) =>
    ok('POST', '/api/secret/add', { deviceName, secretValue, safeId: 1 })
  return { token, send, ok, add }
}
