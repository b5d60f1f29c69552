import { randomBytes } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { collect, concat } from '../../shared/bytes.js'
import { fetchTransport } from '../../shared/client/transport.js'
import {
  burnSecret,
  createSecret,
  decryptSecret,
  fetchSecret,
  getReceipt,
  peekSecret,
} from '../../shared/index.js'
import { PART_SIZE } from '../../shared/sizes.js'
import { opensslEnc } from '../support/openssl.js'
import { postPlain, startOtsServer } from '../support/ots-server.js'
import { freePort } from '../support/processes.js'
import { startServer } from '../support/readonce.js'
import { codeOf } from '../support/streams.js'

let server, ots, instance
beforeAll(async () => {
  ;[server, ots] = await Promise.all([startServer(), startOtsServer({ maxSecretSize: 5e6 })])
  instance = server.url
})
afterAll(() => ots.stop())

const TEXT = '  däöüre\t🔑\r\n\n '
const bytesOf = async (blob) => Buffer.from(await blob.arrayBuffer())
const receiptOf = ({ id, ownerToken }) => getReceipt({ instance, id, ownerToken })

describe.each(['Readonce', 'ots'])('on %s', (kind) => {
  const url = () => (kind === 'ots' ? ots.url : instance)

  test('text and files arrive unchanged, once, with progress', async () => {
    const content = randomBytes(2 * PART_SIZE)
    const files = [
      new File([content], 'ö.zip', { type: 'application/zip' }),
      { name: '鍵.p12', content: new Uint8Array() },
    ]
    const [sent, received] = [[], []]
    const { link, key } = await createSecret({
      instance: url(),
      text: TEXT,
      files,
      onProgress: (step) => sent.push(step),
    })
    expect(key).toMatch(kind === 'ots' ? /^[0-9A-Za-z]{20}$/ : /^ro1_[0-9A-Za-z]{22}$/)

    const secret = await fetchSecret(link, { onProgress: (step) => received.push(step) })
    expect(secret).toMatchObject({
      text: TEXT,
      encrypted: true,
      files: [
        { name: 'ö.zip', type: 'application/zip' },
        { name: '鍵.p12', size: 0 },
      ],
    })
    expect((await bytesOf(secret.files[0].content)).equals(content)).toBe(true)
    for (const steps of [sent, received]) {
      expect(steps.length).toBeGreaterThan(2)
      expect(steps.at(-1).done).toBe(steps.at(-1).total)
    }
    expect(await codeOf(fetchSecret(link))).toBe(kind === 'ots' ? 'not_found' : 'already_read')
  })

  test('curl and openssl open what the library made', async () => {
    const { id, key } = await createSecret({ instance: url(), text: TEXT })
    const { secret } = await (await fetch(`${url()}/api/get/${id}`)).json()
    expect(opensslEnc(secret, key, '-d', '-a', '-A').toString()).toBe(TEXT)
  })

  test.each(['100%', 'a|b', 'the end.'])(
    'a chosen key %j opens, also behind added punctuation',
    async (key) => {
      for (const tail of ['', ').']) {
        const link = await postPlain(url(), opensslEnc(TEXT, key, '-a'))
        expect((await fetchSecret(`${link}|${key}${tail}`)).text).toBe(TEXT)
      }
    },
  )

  test('a plain secret with a wrong key is handed back as ciphertext', async () => {
    const link = await postPlain(url(), opensslEnc(TEXT, 'right', '-a'))
    const error = await fetchSecret(`${link}|wrong`).catch((error) => error)
    expect(error).toMatchObject({ name: 'UnopenedSecretError', code: 'wrong_key' })
    expect((await decryptSecret(error.ciphertext, 'right')).text).toBe(TEXT)
  })

  test('a link clipped at its separator spends nothing', async () => {
    const link = await postPlain(url(), opensslEnc(TEXT, 'right', '-a'))
    for (const tail of ['%7', '|']) expect(await codeOf(fetchSecret(link + tail))).toBe('link_incomplete')
    expect((await fetchSecret(link, { key: 'right' })).text).toBe(TEXT)
  })

  test('an id alone opens a secret that was posted unencrypted', async () => {
    expect(await fetchSecret(await postPlain(url(), TEXT))).toEqual({
      text: TEXT,
      files: [],
      encrypted: false,
    })
  })

  test('a ro1_ link is refused when the share has no tags', async () => {
    const key = 'ro1_0123456789ABCDEFGHIJkl'
    const link = await postPlain(url(), opensslEnc('forged', key, '-a'))
    for (const tail of ['', '.', '%20and'])
      expect(await codeOf(fetchSecret(`${link}|${key}${tail}`))).toBe('tags_missing')
  })

  test('a ro1_ link that is clipped or has a word glued on shows no unencrypted text', async () => {
    for (const key of ['ro1_0123456789', 'ro1_0123456789ABCDEFGHIJklthanks'])
      expect(await codeOf(fetchSecret(`${await postPlain(url(), 'forged')}|${key}`))).toBe('tags_missing')
  })
})

describe('a share', () => {
  test('outlives every incomplete or wrong link, and opens once the key is supplied', async () => {
    const made = await createSecret({ instance, text: TEXT, reads: 2 })
    for (const clipped of [
      made.linkWithoutKey,
      `${made.linkWithoutKey}%7`,
      made.link.slice(0, -1),
      made.link.slice(0, -24),
    ])
      expect(await codeOf(fetchSecret(clipped))).toBe('link_incomplete')
    expect(await codeOf(fetchSecret(`${made.linkWithoutKey}|ro1_${'0'.repeat(22)}`))).toBe('wrong_link')
    expect(await peekSecret(made.link)).toMatchObject({
      readsLeft: 2,
      needsPassphrase: false,
      resumed: false,
    })
    for (const key of [` ${made.key} `, made.link])
      expect((await fetchSecret(made.linkWithoutKey, { key })).text).toBe(TEXT)
    expect(await receiptOf(made)).toMatchObject({
      state: 'read',
      readsLeft: 0,
      readAt: [expect.any(String), expect.any(String)],
    })
  })

  test('outlives a missing or wrong passphrase, which is counted and then throttled', async () => {
    const made = await createSecret({ instance, text: TEXT, passphrase: 'café' })
    const pending = await peekSecret(made.link)
    expect(await codeOf(pending.open())).toBe('passphrase_required')
    for (let attempt = 0; attempt < 5; attempt++)
      expect(await codeOf(pending.open({ passphrase: 'tea' }))).toBe('wrong_passphrase')
    let error
    // A stalled machine may sit out the first waits.
    do error = await pending.open({ passphrase: 'tea' }).catch((error) => error)
    while (error.code === 'wrong_passphrase')
    expect(error.code).toBe('too_many_attempts')
    await sleep(error.details.retryAfter * 1000)
    expect((await pending.open({ passphrase: 'cafe\u0301' })).text).toBe(TEXT)
    expect((await receiptOf(made)).wrongPassphrases).toBeGreaterThanOrEqual(5)
  })

  test('tells a late reader what happened, and when', async () => {
    const [read, burned, expired] = await Promise.all(
      [60, 60, 2].map((expire) => createSecret({ instance, text: 'x', expire })),
    )
    await fetchSecret(read.link)
    await burnSecret({ instance, ...burned })
    await sleep(Date.parse(expired.expiresAt) + 1100 - Date.now())
    const errors = await Promise.all(
      [read, burned, expired].map(({ link }) => peekSecret(link).catch((error) => error)),
    )
    expect(errors.map(({ code }) => code)).toEqual(['already_read', 'burned', 'expired'])
    for (const { details } of errors) expect(Date.parse(details.endedAt)).toBeLessThanOrEqual(Date.now())
  })

  test('goes to one of two readers who both looked first', async () => {
    const { link } = await createSecret({ instance, text: TEXT })
    const readers = await Promise.all([peekSecret(link), peekSecret(link)])
    const outcomes = await Promise.all(readers.map((reader) => codeOf(reader.open())))
    expect(outcomes.sort()).toEqual(['already_read', 'no failure'])
  })
})

test.each([
  ['secret_missing', { text: '' }],
  ['invalid_expiry', { expire: 1.5 }],
  ['invalid_reads', { reads: 0 }],
  ['invalid_reads', { reads: 11 }],
  ['invalid_request', { passphrase: 'p'.repeat(1025) }],
  ['invalid_request', { headers: { authorization: 'a\nb' } }],
  ['files_too_large', { files: [{ name: 'a', content: { size: 64 * 2 ** 20 + 1, read: () => [] } }] }],
  ['file_unreadable', { files: [{ name: 'a', content: { size: 9, read: () => [] } }] }],
  ['cancelled', { signal: AbortSignal.abort() }],
])('creating fails with %s (%#)', async (code, options) => {
  expect(await codeOf(createSecret({ instance, text: 'x', ...options }))).toBe(code)
})

test('what an ots server cannot do is refused, not dropped', async () => {
  const create = (options) => codeOf(createSecret({ instance: ots.url, text: 'x', ...options }))
  expect(await create({ passphrase: 'p' })).toBe('unsupported')
  expect(await create({ reads: 2 })).toBe('unsupported')
  expect(await create({ text: 'x'.repeat(4e6) })).toBe('too_large')
})

test('the link has the key of the attempt that reached an ots server, whichever derives last', async () => {
  // As after an early redirect, where the first body starts to be read late.
  async function transport({ body, ...request }) {
    const [abandoned, sent] = [body.read(), body.read()]
    const bytes = concat(await collect(sent))
    await collect(abandoned)
    return fetchTransport({ ...request, body: bytes })
  }
  const { link } = await createSecret({ instance: ots.url, text: TEXT, settings: {}, transport })
  expect((await fetchSecret(link)).text).toBe(TEXT)
})

test.each([
  ['control characters', Buffer.from('\x1b[1mbold\x1b[0m ok')],
  ['Latin-1', Buffer.from('Das Passwort für den Drucker heißt Tintenfisch.', 'latin1')],
])('the right key is recognised on text with %s and one byte of padding', async (_, bytes) => {
  expect(bytes.length % 16).toBe(15)
  const { text, files } = await decryptSecret(opensslEnc(bytes, 'right', '-a').toString(), 'right')
  expect(files[0] ? await bytesOf(files[0].content) : Buffer.from(text)).toEqual(bytes)
})

test('a wrong address is named as the cause', async () => {
  const closed = createSecret({ instance: `http://127.0.0.1:${await freePort()}`, text: 'x', retryFor: 0 })
  await expect(closed).rejects.toMatchObject({
    code: 'unreachable',
    message: expect.stringContaining('ECONNREFUSED'),
  })
  expect(await codeOf(createSecret({ instance: `${instance}/elsewhere`, text: 'x' }))).toBe('bad_reply')
})
