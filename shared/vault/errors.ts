import { ReadonceError } from '../errors.js'

/** The vault's own failures. It also uses the general codes, such as `login_required` and `not_found`. */
const VAULT_ERRORS = {
  safe_required: { status: 400, message: 'You can write to several safes, so name one with "safeId".' },
  invalid_secrets_key: { status: 400, message: 'The key must be exactly 32 bytes long.' },
  wrong_login: { status: 401, message: 'The user name or the password is wrong.' },
  forbidden: { status: 403, message: 'You are not allowed to do that.' },
  wrong_password: { status: 403, message: 'The current password is wrong.' },
  wrong_secrets_key: { status: 403, message: 'That is not the key of this vault.' },
  duplicate: { status: 409, message: 'That already exists.' },
  ambiguous: { status: 409, message: 'More than one record matches.' },
  group_in_use: { status: 409, message: 'The group still has members. Move or delete them first.' },
  last_admin: { status: 409, message: 'That would leave the vault without a local administrator.' },
  already_unlocked: { status: 409, message: 'The vault is already unlocked.' },
  vault_locked: { status: 423, message: 'The vault is locked. An administrator has to unlock it.' },
  entry_damaged: { status: 500, message: 'The stored entry was altered or damaged, so it is not shown.' },
  directory_unavailable: {
    status: 503,
    message: 'The directory cannot be reached, so only local accounts can sign in.',
  },
} as const

export type VaultErrorCode = keyof typeof VAULT_ERRORS

export function vaultFailure(code: VaultErrorCode, message?: string): ReadonceError<VaultErrorCode> {
  const known = VAULT_ERRORS[code]
  return new ReadonceError(code, message ?? known.message, { status: known.status })
}
