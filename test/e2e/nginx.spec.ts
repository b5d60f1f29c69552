import { randomBytes } from 'node:crypto'
import { startNginx } from '../support/nginx.js'
import { createLink, downloadFrom, expect, reveal, test } from './fixtures.js'

test('behind nginx, staff send 20 MiB under a prefix, and a stranger may read but not create', async ({
  serve,
  newVisitor,
}) => {
  const nginx = await startNginx((await serve({ env: { TRUST_PROXY: '127.0.0.1' } })).url)
  const staff = await newVisitor({ httpCredentials: nginx.login })
  const buffer = randomBytes(20 * 2 ** 20)
  await staff.goto(nginx.url)
  const link = await createLink(staff, {
    text: 'hello',
    files: [{ name: 'a.bin', mimeType: 'application/octet-stream', buffer }],
  })
  expect(link.split('#')[0]).toBe(nginx.url)

  const stranger = await newVisitor()
  await stranger.goto(nginx.url)
  await expect(stranger.getByTestId('read-only')).toBeVisible()
  await expect(stranger.getByTestId('create')).toBeHidden()

  // As a mail program may pass it on.
  await reveal(stranger, link.replace('#', '%23'))
  await expect(stranger.getByTestId('secret-output')).toHaveValue('hello')
  expect((await downloadFrom(stranger.getByTestId('attachment'))).bytes.equals(buffer)).toBe(true)
  expect(nginx.logText()).not.toContain(link.slice(-22))
  await nginx.stop()
})
