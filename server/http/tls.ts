import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { isIP } from 'node:net'
import { hostname } from 'node:os'
import { dirname } from 'node:path'
import { createSecureContext } from 'node:tls'
import type { FastifyBaseLogger } from 'fastify'
import { causeOf, settingError } from '../config/problems.js'
import { readTextFile } from '../config/text-file.js'
import type { Config } from '../config/types.js'

const YEAR = 365 * 86_400_000

async function writeSelfSigned(certFile: string, keyFile: string, host: string): Promise<void> {
  const { generate } = await import('selfsigned')
  const names = new Set(['localhost', '127.0.0.1', '::1', hostname(), host])
  for (const wildcard of ['', '0.0.0.0', '::']) names.delete(wildcard)
  const pair = await generate([{ name: 'commonName', value: 'Readonce' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notAfterDate: new Date(Date.now() + YEAR),
    extensions: [
      { name: 'basicConstraints', cA: false },
      { name: 'extKeyUsage', serverAuth: true },
      {
        name: 'subjectAltName',
        altNames: [...names].map((name) => (isIP(name) ? { type: 7, ip: name } : { type: 2, value: name })),
      },
    ],
  })
  try {
    for (const file of [keyFile, certFile]) mkdirSync(dirname(file), { recursive: true, mode: 0o700 })
    writeFileSync(keyFile, `${pair.private.trim()}\n`, { mode: 0o600, flag: 'wx' })
    // Appended, because both settings may name one file.
    writeFileSync(certFile, `${pair.cert.trim()}\n`, { flag: 'a' })
  } catch (error) {
    throw settingError(
      `A self-signed pair cannot be written to ${certFile} and ${keyFile}: ${causeOf(error)}.`,
    )
  }
}

/** The certificate and key to serve with, or undefined for plain HTTP. */
export async function loadTlsPair(
  { tls, listen }: Config,
  log: FastifyBaseLogger,
): Promise<{ cert: string; key: string } | undefined> {
  if (!tls) return undefined
  const { certFile, keyFile, selfSignIfMissing } = tls
  if (selfSignIfMissing && !existsSync(certFile) && !existsSync(keyFile)) {
    await writeSelfSigned(certFile, keyFile, listen.host)
    log.warn(`Wrote a self-signed certificate, valid for a year, to ${certFile}. Browsers will warn of it.`)
  }
  const prefix = selfSignIfMissing ? 'TLS_' : ''
  const pair = {
    cert: readTextFile(certFile, `${prefix}CERT_FILE`),
    key: readTextFile(keyFile, `${prefix}KEY_FILE`),
  }
  try {
    if (!pair.cert || !pair.key) throw new Error('empty')
    createSecureContext(pair)
  } catch {
    throw settingError(`${certFile} and ${keyFile} must be a PEM certificate and its own unencrypted key.`)
  }
  return pair
}
