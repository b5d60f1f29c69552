import { execFileSync } from 'node:child_process'
import { createCipheriv, createDecipheriv, pbkdf2Sync, randomBytes } from 'node:crypto'
import { toolPath } from '../../scripts/tools.js'

const CIPHER = ['enc', '-aes-256-cbc', '-pbkdf2', '-md', 'sha512', '-iter', '300000']

/** Runs the real `openssl enc` with the format's parameters, and `flags` such as -d, -a and -A. */
export function opensslEnc(input, key, ...flags) {
  const args = [...CIPHER, '-pass', `pass:${key}`, ...flags]
  return execFileSync(toolPath('openssl'), args, { input, maxBuffer: 2 ** 28, stdio: 'pipe' })
}

/** Base64 ciphertext that `key` opens and that `wrongKey`, by searched-for chance, also unpads. */
export function ciphertextThatAlsoUnpads(key, wrongKey) {
  const salt = Buffer.from('saltsalt')
  const [right, wrong] = [key, wrongKey].map((password) => {
    const material = pbkdf2Sync(password, salt, 300_000, 48, 'sha512')
    return ['aes-256-cbc', material.subarray(0, 32), material.subarray(32)]
  })
  for (;;) {
    const text = randomBytes(20).toString('hex')
    const cipher = createCipheriv(...right)
    const blocks = Buffer.concat([cipher.update(text), cipher.final()])
    if (
      createDecipheriv(...wrong)
        .setAutoPadding(false)
        .update(blocks)
        .at(-1) === 1
    )
      return { text, ciphertext: Buffer.concat([Buffer.from('Salted__'), salt, blocks]).toString('base64') }
  }
}
