// `status` and `burn`: what the sender can do once the link is out.
import { setTimeout as sleep } from 'node:timers/promises'
import { burnSecret, getReceipt } from '../shared/client/owner.js'
import type { OwnerOptions, Receipt } from '../shared/client/types.js'
import { failure, isFailure } from '../shared/errors.js'
import { parseLink } from '../shared/link.js'
import { requestOptions } from './connection.js'
import type { InstanceFlags } from './options.js'
import type { SentRecord } from './share.js'
import { loadRecord } from './state.js'
import { commandError, log, print, printJson } from './terminal.js'

export interface ReceiptFlags extends InstanceFlags {
  wait?: boolean
  json?: boolean
}

const POLL_MS = 2000

async function ownerOptions(link: string, flags: ReceiptFlags): Promise<OwnerOptions> {
  const { id, instance } = parseLink(link)
  const ownerToken = process.env.READONCE_OWNER_TOKEN
  // A saved token goes only to the server that issued it, whatever the link says.
  const sent = ownerToken
    ? { ownerToken, instance: instance || flags.instance }
    : await loadRecord<SentRecord>('sent', id)
  if (sent) return { ...requestOptions(flags, link), ...sent, id }
  throw commandError(
    'There is no owner token for this link: it was made elsewhere, or on an ots server. ' +
      'Give the one that `create --json` printed in READONCE_OWNER_TOKEN.',
  )
}

const isOpen = ({ state }: Receipt): boolean => state === 'waiting' || state === 'uploading'

async function waitForEnd(options: OwnerOptions, receipt: Receipt): Promise<Receipt> {
  if (isOpen(receipt)) log('info', 'Waiting for the secret to be read.')
  while (isOpen(receipt)) {
    await sleep(POLL_MS)
    try {
      receipt = await getReceipt(options)
    } catch (error) {
      // A wait of days has to outlast an outage.
      if (!isFailure(error, 'unreachable', 'storage_unavailable', 'busy', 'rate_limited')) throw error
    }
  }
  return receipt
}

function printReceipt(receipt: Receipt, json?: boolean): Promise<void> {
  const { state, createdAt, expiresAt, readsLeft, readAt, wrongPassphrases } = receipt
  const fields = {
    state,
    created_at: createdAt,
    expires_at: expiresAt ?? null,
    reads_left: readsLeft,
    read_at: readAt,
    wrong_passphrases: wrongPassphrases,
  }
  if (json) return printJson(fields)
  const lines = [
    `State: ${state}`,
    `Created at: ${createdAt}`,
    ...(isOpen(receipt) ? [`Expires at: ${expiresAt ?? 'never'}`, `Reads left: ${readsLeft}`] : []),
    ...readAt.map((time) => `Read at: ${time}`),
    ...(wrongPassphrases > 0 ? [`Wrong passphrases: ${wrongPassphrases}`] : []),
  ]
  return print(`${lines.join('\n')}\n`)
}

export async function status(link: string, flags: ReceiptFlags): Promise<void> {
  const options = await ownerOptions(link, flags)
  const current = await getReceipt(options)
  const receipt = flags.wait ? await waitForEnd(options, current) : current
  await printReceipt(receipt, flags.json)
  if (flags.wait && (receipt.state === 'burned' || receipt.state === 'expired')) throw failure(receipt.state)
}

export async function burn(link: string, flags: ReceiptFlags): Promise<void> {
  const options = await ownerOptions(link, flags)
  await burnSecret(options)
  const receipt = await getReceipt(options)
  log('info', 'The secret is destroyed.')
  for (const time of receipt.readAt) log('warning', `It had already been read at ${time}.`)
  if (flags.json) await printReceipt(receipt, true)
}
