import { type Bytes, toHex } from './bytes.js'

const ALPHANUMERIC = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz'
// No characters that look alike, and no symbols that a shell or a URL would interpret.
const PASSWORD_CLASSES = ['ABCDEFGHJKLMNPQRSTUVWXYZ', 'abcdefghijkmnpqrstuvwxyz', '23456789', '-_.']
const EASY_TO_SPELL = 'abcdefghjkmnpqrstuvwxyz23456789'

export function randomBytes(length: number): Bytes {
  return crypto.getRandomValues(new Uint8Array(length))
}

export function randomToken(): string {
  return toHex(randomBytes(32))
}

export function randomText(length: number, alphabet: string = ALPHANUMERIC): string {
  // Bytes from here up would make the alphabet's first characters likelier than the rest.
  const biased = 256 - (256 % alphabet.length)
  let text = ''
  while (text.length < length)
    for (const byte of randomBytes(length - text.length))
      if (byte < biased) text += alphabet[byte % alphabet.length]
  return text
}

/** 20 characters, with one of each class that password rules tend to demand. */
export function generatePassword(): string {
  for (;;) {
    const password = randomText(20, PASSWORD_CLASSES.join(''))
    const hasEveryClass = PASSWORD_CLASSES.every((chars) =>
      [...chars].some((char) => password.includes(char)),
    )
    if (hasEveryClass && /^[a-z0-9].*[a-z0-9]$/i.test(password)) return password
  }
}

/** Four groups of four, which can be read out over the phone. */
export function generatePassphrase(): string {
  return Array.from({ length: 4 }, () => randomText(4, EASY_TO_SPELL)).join('-')
}
