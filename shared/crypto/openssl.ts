// The file that `openssl enc -aes-256-cbc -pbkdf2 -md sha512 -iter 300000` writes and reads.
import { type Bytes, type Chunks, concat, NO_BYTES, regroup, sizeOf, startsWith, utf8 } from '../bytes.js'
import { failure } from '../errors.js'
import { BLOCK_SIZE, HEADER_SIZE, PART_SIZE } from '../sizes.js'
import { type AesCbc, loadPrimitives } from './primitives.js'
import { withJoined } from './scratch.js'

const ROUNDS = 300_000
const MAGIC = utf8('Salted__')
export const SALT_SIZE = 8

export interface CipherKey {
  salt: Bytes
  /** All 64 bytes of PBKDF2's output, from which the share protocol derives its own keys. */
  material: Bytes
  aes: AesCbc
  iv: Bytes
}

/** The command that decrypts a base64 file. It asks for the key. */
export function opensslCommand(file: string): string {
  return `openssl enc -d -aes-256-cbc -pbkdf2 -md sha512 -iter ${ROUNDS} -a -A -in ${file}`
}

export async function deriveCipherKey(password: string, salt: Bytes): Promise<CipherKey> {
  const primitives = await loadPrimitives()
  const material = await primitives.pbkdf2Sha512(utf8(password), salt, ROUNDS, 64)
  return { salt, material, aes: await primitives.aesCbc(material.slice(0, 32)), iv: material.slice(32, 48) }
}

/** The salt of a file that starts with these bytes, or undefined if it is no such file. */
export function readSalt(start: Bytes): Bytes | undefined {
  const isFile = start.length >= HEADER_SIZE && startsWith(start, MAGIC)
  return isFile ? start.slice(MAGIC.length, HEADER_SIZE) : undefined
}

/** How many bytes of a decrypted last block are padding, or 0 if it is not padded. */
export function paddingSize(lastBlock: Bytes): number {
  const size = lastBlock.at(-1) ?? 0
  return size <= BLOCK_SIZE && lastBlock.subarray(BLOCK_SIZE - size).every((byte) => byte === size) ? size : 0
}

/** Yields the binary file, cut into the share protocol's parts. */
export async function* encrypt({ aes, iv, salt }: CipherKey, plaintext: Chunks): AsyncGenerator<Bytes> {
  let header = concat([MAGIC, salt])
  for await (const group of regroup(plaintext, PART_SIZE, PART_SIZE - HEADER_SIZE)) {
    const padded = await withJoined(group, (piece) => aes.encrypt(iv, piece))
    const size = sizeOf(group)
    // Only the last piece falls short of a part, and only its padding belongs to the file.
    const blocks = header.length + size < PART_SIZE ? padded : padded.subarray(0, size)
    iv = blocks.slice(-BLOCK_SIZE)
    yield header.length > 0 ? concat([header, blocks]) : blocks
    header = NO_BYTES
  }
}

/**
 * Takes the binary file in chunks cut anywhere. Bad padding fails with `wrong_key` at the very end, so
 * nothing that was yielded may be trusted before then.
 */
export async function* decrypt({ aes, iv }: CipherKey, file: Chunks): AsyncGenerator<Bytes> {
  let skip = HEADER_SIZE
  let lastBlock = NO_BYTES
  const decryptPart = async (part: Bytes): Promise<Bytes> => {
    const blocks = part.subarray(skip)
    const chained = iv
    if (blocks.length % BLOCK_SIZE !== 0) throw failure('tampered', 'The ciphertext is cut short.')
    iv = blocks.slice(-BLOCK_SIZE)
    skip = 0
    return aes.decrypt(chained, blocks)
  }
  for await (const group of regroup(file, PART_SIZE)) {
    if (sizeOf(group) <= skip) break
    const plaintext = await withJoined(group, decryptPart)
    if (lastBlock.length > 0) yield lastBlock
    yield plaintext.subarray(0, -BLOCK_SIZE)
    lastBlock = plaintext.slice(-BLOCK_SIZE)
  }
  if (lastBlock.length === 0) throw failure('tampered', 'The ciphertext is cut short.')
  const padding = paddingSize(lastBlock)
  if (padding === 0) throw failure('wrong_key')
  yield lastBlock.subarray(0, -padding)
}
