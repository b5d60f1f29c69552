import { shallowReactive } from 'vue'
import type { CreatedSecret } from '../../shared/client/types.js'

export interface ShareChoices {
  /** Seconds; 0 leaves it to the server. */
  expire: number
  reads: number
  passphrase: string
  label: string
}

export interface SharedSecret extends CreatedSecret {
  passphrase: string
}

interface Draft {
  text: string
  files: File[]
  choices: ShareChoices
  /** The link that was just made. */
  shared?: SharedSecret
}

export function defaultChoices(): ShareChoices {
  return { expire: 0, reads: 1, passphrase: '', label: '' }
}

/** Outlives the create screen, so that a look at another screen loses nothing. It is never stored. */
export const draft: Draft = shallowReactive({ text: '', files: [], choices: defaultChoices() })
