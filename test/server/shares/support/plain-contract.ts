import { randomUUID } from 'node:crypto'
import { expect, test } from 'vitest'
import { PIECE_SIZE } from '../../../../server/shares/store.js'
import { waitFor } from '../../../support/processes.js'
import { expectOutcome, metric, tally, times, WITH_METRICS } from './api.js'

/** What every store does with plain secrets. `start` gives a server on an empty store. */
export function plainContract(start) {
  test('a plain secret comes back unchanged, once', async () => {
    const api = await start()
    const secret = '\ufeff a+b/c=&d "q" \\ <b> \0 ä🔑\t\r\n'
    const id = await api.store(secret)
    expect((await api.get(id)).body).toEqual({ success: true, secret })
    await expectOutcome(api.get(id), '404 not_found')
  })

  test('plain secrets survive around the size of a piece, whichever character it cuts', async () => {
    const api = await start()
    const secrets = [
      ...[-1, 0, 1].map((extra) => 'a'.repeat(PIECE_SIZE + extra)),
      'b'.repeat(2 * PIECE_SIZE),
      '0123456'.repeat(2 * PIECE_SIZE),
      ...times(4, (shift) => 'c'.repeat(shift) + '🔑"\n'.repeat(PIECE_SIZE / 2)),
    ]
    for (const secret of secrets) {
      const id = await api.store(secret)
      expect((await api.get(id)).body.secret === secret).toBe(true)
      await expectOutcome(api.get(id), '404 not_found')
    }
  })

  test.each([1, PIECE_SIZE + 1])('one of many racing readers gets a secret of %i bytes', async (size) => {
    const api = await start()
    const id = await api.store('x'.repeat(size))
    expect(await tally(times(30, () => api.get(id)))).toEqual({ 200: 1, '404 not_found': 29 })
  })

  test.each([1, PIECE_SIZE + 1])('a secret of %i bytes is gone once it has expired', async (size) => {
    const api = await start()
    const id = await api.store('x'.repeat(size), '?expire=1')
    await waitFor('the expiry', async () => (await api.peek(id)).status === 404)
    await expectOutcome(api.get(id), '404 not_found')
  })

  test('without an expiry, secrets of both kinds are kept', async () => {
    const api = await start({ env: { SECRET_EXPIRY: '0' } })
    const { body } = await api.post('x')
    const share = await api.share()
    api.clock.advance(1e12)
    expect(body).not.toHaveProperty('expires_at')
    expect((await share.peek()).body).toMatchObject({ state: 'waiting' })
    expect((await share.receipt()).body).not.toHaveProperty('expires_at')
    await expectOutcome(api.get(body.secret_id), '200')
  })

  test('a peek tells whether a plain secret is encrypted, and spends nothing', async () => {
    const api = await start()
    const cases = { hello: false, U2FsdGVkX18AAAA: true, [`U2FsdGVkX1${'A'.repeat(PIECE_SIZE)}`]: true }
    for (const [secret, encrypted] of Object.entries(cases)) {
      const id = await api.store(secret)
      for (const proof of [{}, { link_proof: '0'.repeat(64) }])
        expect((await api.peek(id, proof)).body).toEqual({
          success: true,
          state: 'waiting',
          tagged: false,
          encrypted,
        })
      await expectOutcome(api.get(id), '200')
      await expectOutcome(api.peek(id), '404 not_found')
    }
  })

  test('an id that names nothing is not found, whatever it looks like', async () => {
    const api = await start()
    await api.store('x')
    for (const id of [
      randomUUID(),
      'nope',
      '*',
      '%25',
      '%7Bx%7D:share',
      "'%20OR%201",
      '%00',
      'a'.repeat(500),
    ]) {
      await expectOutcome(api.get(id), '404 not_found')
      await expectOutcome(api.peek(id), '404 not_found')
    }
  })

  test('the metrics follow secrets of both kinds', async () => {
    const api = await start({ customize: WITH_METRICS })
    const ids = [await api.store('x'), await api.store('x'.repeat(PIECE_SIZE + 1)), (await api.share()).id]
    const counts = () =>
      Promise.all(['created', 'stored', 'read'].map((name) => metric(api, `ots_secrets_${name}`)))
    await expect.poll(counts, { timeout: 30_000 }).toEqual([3, 3, 0])
    for (const id of [...ids, ids[0]]) await api.get(id)
    await expect.poll(counts, { timeout: 30_000 }).toEqual([3, 0, 3])
    expect(await metric(api, 'ots_secrets_read_errors{reason="secret_not_found"}')).toBe(1)
  })
}
