// Runs in the browser: the stopwatch, and the baseline that does only read, base64, AES, HMAC and transfers.
const PART_SIZE = 1_048_512
/** Makes a whole part once it is base64 and padded. */
const SLICE_SIZE = 786_372
const PROOF = '00'.repeat(32)
const AES = { name: 'AES-CBC', iv: new Uint8Array(16) }

const byTestId = (id) => document.querySelector(`[data-testid="${id}"]`)

/** From a click until an element is there, and the longest that the main thread was held meanwhile. */
export function clickUntil(button, result) {
  return new Promise((resolve, reject) => {
    const start = performance.now()
    let [tick, freeze] = [start, 0]
    const note = () => ([freeze, tick] = [Math.max(freeze, performance.now() - tick), performance.now()])
    const ticker = setInterval(note, 5)
    new MutationObserver((_, observer) => {
      if (byTestId('error')) reject(new Error(byTestId('error').textContent))
      if (!byTestId(result)) return
      const milliseconds = performance.now() - start
      observer.disconnect()
      // The frame that shows the result counts towards the freeze.
      setTimeout(() => {
        clearInterval(ticker)
        resolve({ milliseconds, freeze, value: byTestId(result).value })
      }, 200)
    }).observe(document.body, { childList: true, subtree: true })
    byTestId(button).click()
  })
}

export async function deriveOnce() {
  const key = await crypto.subtle.importKey('raw', new Uint8Array(26), 'PBKDF2', false, ['deriveBits'])
  const start = performance.now()
  await crypto.subtle.deriveBits(
    { name: 'PBKDF2', hash: 'SHA-512', salt: new Uint8Array(8), iterations: 300_000 },
    key,
    512,
  )
  return performance.now() - start
}

async function call(method, path, token, body) {
  const reply = await fetch(path, { method, body, headers: { 'x-share-token': token } })
  if (!reply.ok) throw new Error(`${method} failed with ${reply.status}.`)
  return reply
}

/** Four parts at a time, as the page has it. */
async function eachPart(count, work) {
  let next = 0
  await Promise.all(
    [0, 1, 2, 3].map(async () => {
      while (next < count) await work(next++)
    }),
  )
}

export async function bareRoundTrip() {
  const [file] = document.querySelector('input').files
  const aes = await crypto.subtle.generateKey({ name: 'AES-CBC', length: 256 }, false, ['encrypt', 'decrypt'])
  const hmac = await crypto.subtle.generateKey({ name: 'HMAC', hash: 'SHA-256' }, false, ['sign', 'verify'])
  const verifier = new Uint8Array(await crypto.subtle.digest('SHA-256', new Uint8Array(32))).toHex()
  const count = Math.ceil(file.size / SLICE_SIZE)
  const lastText = Math.ceil((file.size - (count - 1) * SLICE_SIZE) / 3) * 4
  const size = (count - 1) * PART_SIZE + (Math.floor(lastText / 16) + 1) * 16

  const start = performance.now()
  const upload = { size, link_verifier: verifier, read_verifier: verifier }
  const { secret_id, owner_token } = await (
    await call('POST', 'api/create', '', JSON.stringify({ upload }))
  ).json()
  const share = `api/shares/${secret_id}`
  await eachPart(count, async (index) => {
    const slice = await file.slice(index * SLICE_SIZE, (index + 1) * SLICE_SIZE).arrayBuffer()
    const base64 = new Uint8Array(slice).toBase64()
    const text = new Uint8Array(base64.length)
    new TextEncoder().encodeInto(base64, text)
    const part = await crypto.subtle.encrypt(AES, aes, text)
    await call(
      'PUT',
      `${share}/parts/${index}`,
      owner_token,
      new Blob([part, await crypto.subtle.sign('HMAC', hmac, part)]),
    )
  })
  const created = performance.now()

  const pieces = []
  await call(
    'POST',
    `${share}/claim`,
    '',
    JSON.stringify({ link_proof: PROOF, read_proof: PROOF, claim_token: PROOF }),
  )
  await eachPart(count, async (index) => {
    const tagged = new Uint8Array(await (await call('GET', `${share}/parts/${index}`, PROOF)).arrayBuffer())
    const part = tagged.subarray(0, -32)
    if (!(await crypto.subtle.verify('HMAC', hmac, tagged.subarray(-32), part))) throw new Error('Wrong tag.')
    const text = new TextDecoder().decode(await crypto.subtle.decrypt(AES, aes, part))
    pieces[index] = new Blob([Uint8Array.fromBase64(text)])
  })
  if (new Blob(pieces).size !== file.size) throw new Error('The file arrived changed.')
  const revealed = performance.now()
  await call('DELETE', `${share}/claim`, PROOF)
  return { bareCreate: created - start, bareReveal: revealed - created }
}
