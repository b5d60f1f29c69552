// With SCREENSHOTS=folder, this also saves a picture of every screen in each of five looks.
import { join } from 'node:path'
import { expect, expectAccessible, test } from './fixtures.js'
import { TOURS } from './tour.js'

const FOLDER = process.env.SCREENSHOTS
const DESKTOP = { width: 860, height: 640 }
const PHONE = { width: 360, height: 640 }
const NARROWEST = { width: 320, height: 640 }

const LOOKS = {
  light: ['en', 'light', DESKTOP],
  dark: ['en', 'dark', DESKTOP],
  phone: ['en', 'light', PHONE],
  german: ['de', 'light', NARROWEST],
  arabic: ['ar', 'light', NARROWEST],
}

async function checkLooks(page, name) {
  for (const [look, [language, colorScheme, size]] of Object.entries(LOOKS)) {
    if (!FOLDER && language === 'en') continue
    await page.getByTestId('language').selectOption(language)
    await expect(page.locator('html')).toHaveAttribute('lang', language)
    await page.emulateMedia({ colorScheme })
    await page.setViewportSize(size)
    if (FOLDER) await page.screenshot({ path: join(FOLDER, `${look}-${name}.png`), fullPage: true })
    const width = await page.evaluate(() => document.documentElement.scrollWidth)
    expect(width, `${name} in ${look}`).toBeLessThanOrEqual(size.width)
  }
  await page.getByTestId('language').selectOption('en')
  await expect(page.locator('html')).toHaveAttribute('lang', 'en')
  await page.setViewportSize(DESKTOP)
}

for (const [tour, walk] of Object.entries(TOURS))
  test(`every screen met in ${tour} passes axe and fits 320 px in English, German and Arabic`, async ({
    page,
    server,
    relay,
    serve,
  }) => {
    test.slow()
    page.on('dialog', (dialog) => dialog.accept())
    await walk({ page, server, relay, serve }, (name) =>
      test.step(name, async () => {
        await expect(page.locator('h1')).toHaveCount(1)
        await checkLooks(page, name)
        await expectAccessible(page)
      }),
    )
  })
