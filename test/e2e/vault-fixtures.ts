import { VaultClient } from '../../shared/vault/client.js'
import { expect, test as base } from './fixtures.js'

export { expect }

export const KEY = '0123456789abcdef0123456789abcdef'
export const PASSWORD = 'correct horse battery'
export const ADMIN = 'Administrator'

export async function clientOf(url, username = ADMIN) {
  const login = await new VaultClient({ instance: url }).call('POST /api/login', {
    username,
    password: PASSWORD,
  })
  return new VaultClient({ instance: url, token: login.access_token })
}

export const test = base.extend({
  /** Starts an unlocked vault, with `serve`'s options. `admin` is the Administrator's API client. */
  serveVault: ({ serve }, use) =>
    use(async ({ env, ...options } = {}) => {
      const server = await serve({
        ...options,
        args: ['--vault'],
        env: { INITIAL_PASSWORD: PASSWORD, SECRETS_KEY: KEY, ...env },
      })
      const admin = await clientOf(server.url)
      return {
        ...server,
        admin,
        addEntry: (fields) => admin.call('POST /api/secret/add', { safeId: 1, ...fields }),
        addUser: (userName, fields) =>
          admin.call('POST /api/admin/user/add', { userName, password: PASSWORD, groupId: 2, ...fields }),
        events: (action) => admin.call('GET /api/admin/logs', { action, outcome: 'success' }),
      }
    }),
  vault: async ({ serveVault }, use) => use(await serveVault()),
})

export const button = (scope, name) => scope.getByRole('button', { name, exact: true })
export const link = (scope, name) => scope.getByRole('link', { name, exact: true })
export const title = (page) => page.getByRole('heading', { level: 1 })
export const row = (page, text) => page.locator('tbody tr').filter({ hasText: text })
export const dialog = (page) => page.getByRole('dialog')

/** A field, by its label without any "(optional)". */
export function field(scope, label) {
  const name = new RegExp(`^\\s*${label.replace(/[()]/g, '\\$&')}( \\(optional\\))?\\s*$`)
  return scope.getByLabel(name).and(scope.locator(':is(input, select, textarea):visible'))
}

/** Sets each field by its label: `true` ticks it, `{ label }` chooses, `{ buffer }` uploads, and text is typed. */
export async function fill(scope, fields) {
  for (const [label, value] of Object.entries(fields)) {
    const control = field(scope, label)
    if (value === true) await control.check()
    else if (value.buffer) await control.setInputFiles(value)
    else if (value.label) await control.selectOption(value)
    else await control.fill(value)
  }
}

export const submit = (scope) => scope.locator('form .primary:visible').click()

/** Presses a button, fills in the dialog that it opens, and waits until that has gone through. */
export async function complete(page, name, fields = {}) {
  await button(page, name).click()
  await fill(dialog(page), fields)
  await submit(dialog(page))
  await expect(dialog(page)).toBeHidden()
}

export async function signIn(page, name = ADMIN, password = PASSWORD) {
  const form = page.getByTestId('sign-in')
  await fill(form, { 'User name': name, Password: password })
  await button(form, 'Sign in').click()
}

/** Opens a screen of the vault as a user who is not yet signed in. */
export async function enter(page, { url }, path = '', name = ADMIN) {
  await page.goto(`${url}/#/vault${path}`)
  await signIn(page, name)
  await expect(page.locator('.workspace')).toBeVisible()
}

export async function goTo(page, name) {
  await page.getByRole('navigation', { name: 'Vault' }).getByRole('link', { name }).click()
  await expect(title(page)).toHaveText(name)
}

/** Ends the page's login on the server, without the page being told. */
export async function endLogin(page, { url }) {
  const token = await page.evaluate(() =>
    JSON.parse(Object.entries(sessionStorage).find(([key]) => key.endsWith('login'))[1]),
  )
  await new VaultClient({ instance: url, token }).call('POST /api/logout', {})
}
