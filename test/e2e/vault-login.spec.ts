import { createLink, reveal, storedText } from './fixtures.js'
import { share } from './secrets.js'
import {
  ADMIN,
  button,
  complete,
  dialog,
  endLogin,
  enter,
  expect,
  field,
  fill,
  goTo,
  KEY,
  link,
  PASSWORD,
  signIn,
  submit,
  test,
  title,
} from './vault-fixtures.js'

const NEW_KEY = 'fedcba9876543210fedcba9876543210'

test('a half-filled form outlasts an expired login, for its own user only', async ({ page, vault }) => {
  await vault.addUser('dana')
  async function interrupt(name) {
    await button(page, 'Add entry').click()
    await fill(dialog(page), { Name: name, 'Password or text': 'hunter2' })
    await endLogin(page, vault)
    await submit(dialog(page))
    await expect(title(page)).toHaveText('Sign in to the vault')
    await expect(title(page)).toBeFocused()
    expect(await storedText(page)).not.toContain('hunter2')
  }

  await enter(page, vault)
  await interrupt('db')
  await signIn(page)
  await expect(field(dialog(page), 'Name')).toHaveValue('db')
  await submit(dialog(page))
  await button(page, 'Show').click()
  await expect(page.getByTestId('value')).toHaveText('hunter2')

  await goTo(page, 'All entries')
  await interrupt('mail')
  await signIn(page, 'dana')
  await expect(title(page)).toHaveText('All entries')
  await expect(page.locator('dialog input')).toHaveCount(0)
})

test('a shown value leaves an unattended screen when the login runs out', async ({ page, vault }) => {
  await vault.addEntry({ deviceName: 'db', secretValue: 'hunter2' })
  await page.clock.install()
  await enter(page, vault, '/entries/1')
  await button(page, 'Show').click()
  await expect(page.getByTestId('value')).toBeVisible()
  await endLogin(page, vault)
  await page.clock.fastForward('12:00:00')
  await expect(title(page)).toHaveText('Sign in to the vault')
  expect(await page.content()).not.toContain('hunter2')
})

test('a login follows a changed password, a reload and a new tab, and signing out ends it in all', async ({
  page,
  context,
  vault,
}) => {
  await enter(page, vault)
  await button(page, 'Change password').click()
  await fill(dialog(page), {
    'Current password': 'wrong',
    'New password': 'new one',
    'New password again': 'other',
  })
  await submit(dialog(page))
  await expect(page.getByTestId('error')).toContainText('not the same')
  await fill(dialog(page), { 'New password again': 'new one' })
  await submit(dialog(page))
  await expect(page.getByTestId('error')).toContainText('current password is not right')
  await fill(dialog(page), { 'Current password': PASSWORD })
  await submit(dialog(page))
  await expect(dialog(page)).toBeHidden()

  await page.reload()
  await expect(title(page)).toHaveText('All entries')
  const tab = await context.newPage()
  await tab.goto(page.url())
  await button(tab, 'Sign out').click()
  await expect(title(page)).toHaveText('Sign in to the vault')
  expect(await storedText(page)).toBe('[{},{}]')
  await signIn(page, ADMIN, 'new one')
  await goTo(page, 'Audit log')
  await expect(page.locator('tbody')).toContainText('Sign out')
})

test('a new tab leaves the logins of the others as they are, and signing out ends each of them', async ({
  page,
  context,
  vault,
}) => {
  await vault.addUser('dana')
  await enter(page, vault)
  await page.goto(`${vault.url}/livez`)
  const danas = await context.newPage()
  await enter(danas, vault, '', 'dana')
  await page.goto(`${vault.url}/#/vault`)
  await expect(title(page)).toHaveText('All entries')
  const logins = () => Promise.all([page, danas].map(storedText))
  const before = await logins()

  const third = await context.newPage()
  await third.goto(`${vault.url}/#/vault`)
  await expect(title(third)).toHaveText('All entries')
  expect(await logins()).toEqual(before)

  await button(third, 'Sign out').click()
  const signedOut = async () => new Set((await vault.events('logout')).map(({ actor }) => actor))
  await expect.poll(signedOut).toEqual(new Set([ADMIN, 'dana']))
})

test('a proxy that forbids creating does not end a good login', async ({ page, serveVault }) => {
  const vault = await serveVault({ env: { REQUIRE_LOGIN_TO_CREATE: 'true' } })
  await page.route('**/api/isWritable', (route) => route.fulfill({ status: 403 }))
  await page.goto(vault.url)
  await signIn(page)
  await expect(page.getByTestId('read-only')).toBeVisible()
  await expect(button(page, 'Sign out')).toBeVisible()
})

test('after a change of key and a restart, only the new key unlocks, and a form waits meanwhile', async ({
  page,
  vault,
  serveVault,
}) => {
  await enter(page, vault, '/admin/key')
  await complete(page, 'Change key', {
    'Current key': KEY,
    'New key': NEW_KEY,
    'I have saved this key somewhere safe': true,
  })
  await goTo(page, 'All entries')
  await button(page, 'Add entry').click()
  await fill(dialog(page), { Name: 'db', 'Password or text': 'hunter2' })
  await vault.stop()
  await submit(dialog(page))
  await expect(dialog(page).getByTestId('error')).toContainText('cannot be reached')

  await serveVault({ port: vault.port, dataDir: vault.dataDir, env: { SECRETS_KEY: undefined } })
  await submit(dialog(page))
  await expect(title(page)).toHaveText('Unlock the vault')
  await fill(page, { 'Vault key': KEY })
  await submit(page)
  await expect(page.getByRole('alert')).toContainText('not this vault’s key')
  await fill(page, { 'Vault key': NEW_KEY })
  await submit(page)
  await submit(dialog(page))
  await expect(title(page)).toHaveText('db')
})

test('with login to create, a sender signs in and keeps their draft, and a recipient needs no account', async ({
  page,
  serveVault,
  recipient,
}) => {
  const vault = await serveVault({ env: { REQUIRE_LOGIN_TO_CREATE: 'true' } })
  await vault.addEntry({ deviceName: 'db', secretValue: 'from the vault' })
  await page.goto(vault.url)
  await expect(title(page)).toHaveText('Sign in to share a secret')
  await signIn(page)
  await page.getByTestId('secret-input').fill('hunter2')
  await endLogin(page, vault)
  await page.getByTestId('create').click()
  await signIn(page)
  await expect(page.getByTestId('secret-input')).toHaveValue('hunter2')
  await reveal(recipient, await createLink(page, { text: 'hunter2' }))
  await expect(recipient.getByTestId('secret-output')).toHaveValue('hunter2')

  await page.goto(`${vault.url}/#/vault/entries/1/share`)
  await page.getByTestId('create').click()
  await reveal(recipient, await page.getByTestId('link').inputValue())
  await expect(recipient.getByTestId('secret-output')).toHaveValue('from the vault')
})

test('a recipient downloads nothing of the vault', async ({ page, vault }) => {
  const bodies = []
  page.on('response', (reply) => reply.url().includes('/assets/') && bodies.push(reply.text()))
  const hasVault = async () =>
    (await Promise.all(bodies)).some((body) => /api\/login|\.workspace|Audit log/.test(body))
  await reveal(page, (await share(vault)).link)
  await expect(page.getByTestId('secret-output')).toBeVisible()
  expect(await hasVault()).toBe(false)
  await page.getByTestId('save-to-vault').click()
  await expect(page.getByTestId('sign-in')).toBeVisible()
  expect(await hasVault()).toBe(true)
})

test('in a page set to Arabic, the vault is English and reads from left to right', async ({
  newVisitor,
  vault,
}) => {
  await vault.addEntry({ deviceName: 'db', secretValue: 'hunter2' })
  const page = await newVisitor({ locale: 'ar' })
  await enter(page, vault)
  await expect(page.locator('html')).toHaveAttribute('dir', 'rtl')
  await expect(title(page)).toHaveText('All entries')
  await expect(title(page)).toHaveCSS('direction', 'ltr')
  await expect(page.getByText('1 entry')).toBeVisible()
  await link(page, 'db').click()
  await link(page, 'Share once').click()
  await expect(page.getByTestId('expiry')).toHaveCSS('direction', 'rtl')
})

test('an entry is stored, shown and shared by keyboard alone', async ({ page, vault }) => {
  async function press(target) {
    await target.waitFor()
    for (let tabs = 0; !(await target.evaluate((element) => element === document.activeElement)); tabs++) {
      expect(tabs).toBeLessThan(20)
      await page.keyboard.press('Tab')
    }
    await page.keyboard.press('Enter')
  }
  const arriveAt = (name) => expect(page.getByRole('heading', { name })).toBeFocused()

  await page.goto(`${vault.url}/#/vault`)
  await arriveAt('Sign in to the vault')
  await page.keyboard.press('Tab')
  await page.keyboard.type(ADMIN)
  await page.keyboard.press('Tab')
  await page.keyboard.type(`${PASSWORD}\n`)
  await arriveAt('All entries')
  await press(button(page, 'Add entry'))
  await expect(field(page, 'Name')).toBeFocused()
  await page.keyboard.press('Escape')
  await expect(button(page, 'Add entry')).toBeFocused()
  await page.keyboard.press('Enter')
  await expect(field(page, 'Name')).toBeFocused()
  await page.keyboard.type('db')
  await press(button(page, 'Generate'))
  await press(button(page, 'Save'))
  await arriveAt('db')
  await expect(page.getByTestId('announcer')).toHaveText('The entry was saved.')
  await press(link(page, 'Share once'))
  await arriveAt(/^Share/)
  await press(page.getByTestId('create'))
  await arriveAt('Your link is ready')
  await press(link(page, 'Back to the entry'))
  await arriveAt('db')
  await press(button(page, 'Show'))
  await expect(button(page, 'Hide')).toBeFocused()
  await press(button(page, 'Delete'))
  await press(button(page, 'Delete entry'))
  await arriveAt('All entries')
})
