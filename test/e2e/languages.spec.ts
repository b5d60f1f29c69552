import { readFileSync } from 'node:fs'
import { createLink, expect, reveal, test } from './fixtures.js'
import { randomFile } from './secrets.js'

test("the browser's language is picked, downloaded alone, and can be overridden", async ({
  newVisitor,
  relay,
}) => {
  const downloaded = () =>
    relay.requests.flatMap(({ path }) => /^\/assets\/(en|de|ar)-/.exec(path)?.[1] ?? [])
  const page = await newVisitor({ locale: 'de-AT' })
  await page.goto(relay.url)
  await expect(page.getByTestId('create')).toHaveText('Link erstellen')
  await expect(page.locator('html')).toHaveAttribute('lang', 'de')
  expect(downloaded()).toEqual(['de'])

  await page.getByTestId('secret-input').fill('bleibt')
  await page.getByTestId('language').selectOption({ label: 'English' })
  await expect(page.getByTestId('create')).toHaveText('Create link')
  await expect(page.getByTestId('secret-input')).toHaveValue('bleibt')
  await page.reload()
  await expect(page.getByTestId('create')).toHaveText('Create link')
})

test('every language in the switcher loads', async ({ page }) => {
  await page.goto('/')
  await page.getByTestId('create').waitFor()
  const codes = await page
    .getByTestId('language')
    .evaluate(({ options }) => [...options].map(({ value }) => value))
  expect(codes).toEqual(expect.arrayContaining(['ar', 'de', 'en']))
  await page.setViewportSize({ width: 320, height: 640 })
  for (const code of codes) {
    const { create } = JSON.parse(readFileSync(`web/locales/${code}.json`, 'utf8'))
    await page.getByTestId('language').selectOption(code)
    await expect(page.getByTestId('create')).toHaveText(create.submit)
    expect(await page.evaluate(() => document.documentElement.scrollWidth), code).toBe(320)
  }
})

test("sizes, durations, dates and the server's errors follow the language", async ({ newVisitor, relay }) => {
  const page = await newVisitor({ locale: 'de-DE' })
  await page.goto(relay.url)
  await page.getByTestId('file-input').setInputFiles(randomFile(1536))
  await expect(page.locator('form')).toContainText(/1,5\skB.*7 Tage/)
  const body = JSON.stringify({ success: false, error: 'No room.', code: 'storage_full' })
  relay.rule = ({ path }) => path === '/api/create' && { status: 507, body }
  await page.getByTestId('create').click()
  await expect(page.getByTestId('error')).toContainText('Der Server hat keinen Platz')
  relay.rule = undefined
  await page.getByTestId('create').click()
  await expect(page.getByTestId('status')).toContainText(/Gültig bis \d\d\.\d\d\.\d{4}, \d\d:\d\d/)
})

test('useFormalLanguage lays the formal wording over the language', async ({ newVisitor, serve }) => {
  const page = await newVisitor({ locale: 'de' })
  await page.goto((await serve({ customize: { useFormalLanguage: true } })).url)
  await expect(page.locator('form')).toContainText(/in Ihrem Browser.*Link erstellen/)
})

test('Arabic runs from right to left with its own plurals, while links and secrets do not', async ({
  newVisitor,
}) => {
  const page = await newVisitor({ locale: 'ar' })
  await page.goto('/')
  const link = await createLink(page, { text: 'abc!', reads: 2 })
  await expect(page.getByRole('heading')).toHaveCSS('direction', 'rtl')
  await expect(page.getByTestId('link')).toHaveCSS('direction', 'ltr')
  await expect(page.getByTestId('status')).toContainText('مرتين')
  await reveal(page, link)
  await expect(page.getByTestId('secret-output')).toHaveCSS('direction', 'ltr')
})
