// screens.spec.ts runs axe on every screen. These are the things that axe cannot see.
import { expect, test } from './fixtures.js'

/** Presses Tab until the focus is on `target`. */
async function tabTo(target) {
  await target.waitFor()
  for (let presses = 0; presses < 25; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return
    await target.page().keyboard.press('Tab')
  }
  throw new Error(`Tab does not reach ${target}.`)
}

async function press(target) {
  await tabTo(target)
  await target.page().keyboard.press('Enter')
}

test('a secret is sent and opened by keyboard alone, with the focus on each new heading', async ({
  page,
  recipient,
}) => {
  await page.goto('/')
  await tabTo(page.getByTestId('secret-input'))
  await page.keyboard.type('by keyboard')
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    press(page.getByRole('button', { name: 'Add files' })),
  ])
  await chooser.setFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('a') })
  await press(page.getByText('More options'))
  await tabTo(page.getByTestId('new-passphrase'))
  await page.keyboard.type('sesame')
  await press(page.getByTestId('create'))
  await expect(page.getByRole('heading', { name: 'Your link is ready' })).toBeFocused()

  await recipient.goto(await page.getByTestId('link').inputValue())
  await expect(recipient.getByRole('heading', { name: 'Someone sent you a secret' })).toBeFocused()
  await tabTo(recipient.getByTestId('passphrase-input'))
  await recipient.keyboard.type('sesame\n')
  await expect(recipient.getByRole('heading', { name: 'Here is your secret' })).toBeFocused()
  await expect(recipient).toHaveTitle('Here is your secret · Readonce')
  const [download] = await Promise.all([
    recipient.waitForEvent('download'),
    press(recipient.getByTestId('attachment')),
  ])
  expect(download.suggestedFilename()).toBe('a.txt')

  const live = '[aria-live], [role=status], [role=alert]'
  expect(
    await recipient.getByTestId('secret-output').evaluate((output, live) => output.closest(live), live),
  ).toBeNull()
  await expect(recipient.getByTestId('announcer')).not.toContainText('by keyboard')

  await press(page.getByRole('link', { name: 'Your links' }))
  await expect(page.getByRole('heading', { name: 'Your links' })).toBeFocused()
})

test('without JavaScript the page says what it needs', async ({ newVisitor }) => {
  const page = await newVisitor({ javaScriptEnabled: false })
  await page.goto('/')
  await expect(page.locator('h1')).toBeVisible()
  expect(await page.locator('h1').textContent()).toBe('This page needs JavaScript')
})
