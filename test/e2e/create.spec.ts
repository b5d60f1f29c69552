import { rm, writeFile } from 'node:fs/promises'
import { fetchSecret } from '../../shared/index.js'
import { createLink, expect, readClipboard, test } from './fixtures.js'
import { holdLaterParts, randomFile } from './secrets.js'

const isCreate = ({ path }) => path.startsWith('/api/create')

test.beforeEach(({ page, relay }) => page.goto(relay.url))

test('the secret field has the focus, and is kept from spell checkers and form fillers', async ({ page }) => {
  const input = page.getByTestId('secret-input')
  await expect(input).toBeFocused()
  await expect(input).toHaveJSProperty('spellcheck', false)
  for (const name of ['autocomplete', 'autocorrect']) await expect(input).toHaveAttribute(name, 'off')
})

test('a generated password joins the text, Ctrl+Enter makes the link, and Copy copies it', async ({
  page,
}) => {
  await page.getByTestId('secret-input').fill('root')
  await page.getByRole('button', { name: 'Generate a password' }).click()
  await page.keyboard.press('Control+Enter')
  const link = await page.getByTestId('link').inputValue()
  await page.getByRole('button', { name: 'Copy' }).click()
  await expect(page.getByRole('button', { name: 'Copied' })).toBeVisible()
  expect(await readClipboard(page)).toBe(link)
  expect((await fetchSecret(link)).text).toMatch(/^root\n\S{20}$/)
})

test('the default expiry is spelled out, and another one reaches the server', async ({ page, relay }) => {
  await expect(page.getByTestId('expiry').locator(':checked')).toHaveText('7 days')
  await page.getByTestId('expiry').selectOption({ label: '1 hour' })
  await createLink(page, { text: 'x' })
  expect(relay.requests.find(isCreate).path).toBe('/api/create?expire=3600')
})

test('files come by drop and by paste, are listed with sizes, and can be removed', async ({ page }) => {
  await page.getByTestId('secret-input').evaluate((target) => {
    const carrying = (name, size) => {
      const data = new DataTransfer()
      data.items.add(new File([new Uint8Array(size)], name))
      return data
    }
    target.dispatchEvent(new DragEvent('drop', { bubbles: true, dataTransfer: carrying('dropped', 2048) }))
    target.dispatchEvent(new ClipboardEvent('paste', { bubbles: true, clipboardData: carrying('pasted', 5) }))
  })
  await expect(page.getByRole('list', { name: 'Files' }).getByRole('listitem')).toHaveText([
    'dropped 2 kB',
    'pasted 5 bytes',
  ])
  await page.getByRole('button', { name: /Remove .dropped/ }).click()
  expect((await fetchSecret(await createLink(page))).files.map(({ name }) => name)).toEqual(['pasted'])
})

test('an empty form is not sent', async ({ page, relay }) => {
  await page.getByTestId('create').click()
  await expect(page.getByTestId('error')).toHaveText('Type a secret first.')
  expect(relay.requests.filter(isCreate)).toEqual([])
})

test('a failure, or a look at another screen, keeps what was entered', async ({ page, relay }) => {
  relay.rule = (request) => isCreate(request) && { status: 413 }
  await page.getByTestId('secret-input').fill('keep me')
  await page.getByTestId('file-input').setInputFiles(randomFile(9))
  await page.getByTestId('create').click()
  await expect(page.getByTestId('error')).toContainText('larger than the server allows')
  await page.getByRole('link', { name: 'How it works' }).click()
  await page.getByRole('heading', { name: 'How it works' }).waitFor()
  await page.goBack()

  relay.rule = undefined
  await page.getByTestId('create').click()
  const secret = await fetchSecret(await page.getByTestId('link').inputValue())
  expect(secret).toMatchObject({ text: 'keep me', files: [{ size: 9 }] })
})

test('a file that has vanished is named', async ({ page }, testInfo) => {
  const path = testInfo.outputPath('fleeting.txt')
  await writeFile(path, 'here for now')
  await page.getByTestId('file-input').setInputFiles(path)
  await page.getByText('12 bytes').waitFor()
  await rm(path)
  await page.getByTestId('create').click()
  await expect(page.getByTestId('error')).toContainText(/fleeting\.txt.? could not be read/)
})

test('an upload shows its progress, and cancelling it erases it and keeps the form', async ({
  page,
  relay,
}) => {
  holdLaterParts(relay)
  await page.getByTestId('secret-input').fill('keep me')
  await page.getByTestId('file-input').setInputFiles(randomFile(3 * 2 ** 20))
  await page.getByTestId('create').click()
  await expect(page.getByTestId('progress')).toContainText('1 MB of 4 MB')
  await expect(page.getByTestId('announcer')).toContainText('Encrypting and sending')
  await page.getByRole('button', { name: 'Cancel' }).click()

  await expect(page.getByTestId('create')).toBeFocused()
  await expect(page.getByTestId('secret-input')).toHaveValue('keep me')
  await expect(page.getByTestId('error')).toBeHidden()
  expect(relay.requests.filter(({ method }) => method === 'DELETE')).toHaveLength(1)
})

test('a stranger is told that they can read but not create', async ({ page, relay }) => {
  relay.rule = ({ path }) => path === '/api/isWritable' && { status: 401 }
  await page.reload()
  await expect(page.getByRole('heading')).toHaveText('You can read secrets here, but not create them')
  await expect(page.getByTestId('secret-input')).toBeHidden()
})

test('a server in trouble is not mistaken for a refusal', async ({ page, relay }) => {
  relay.rule = ({ path }) => path === '/api/isWritable' && { status: 502 }
  await page.reload()
  await expect(page.getByTestId('error')).toContainText('cannot be reached')
  relay.rule = undefined
  await page.getByRole('button', { name: 'Try again' }).click()
  await expect(page.getByTestId('secret-input')).toBeVisible()
})
