import { ReadonceError } from '../../../shared/errors.js'
import { randomText } from '../../../shared/random.js'
import { SECRETS_KEY_SIZE } from '../../../shared/vault/limits.js'
import { defineForm, type Field, type Form } from '../forms/form.js'
import { call, changePassword, me, refreshMe, signIn } from '../session.js'

const password = (name: string, autocomplete?: string): Field => ({
  name,
  type: 'password',
  required: true,
  autocomplete,
})

const NEW_KEY: Field[] = [
  { name: 'newKey', required: true, generate: () => randomText(SECRETS_KEY_SIZE) },
  { name: 'keySaved', type: 'check', required: true },
]

export function signInForm(): Form {
  return defineForm({
    id: 'signIn',
    values: { username: me.value?.userName ?? '', password: '' },
    fields: () => [
      { name: 'username', required: true, autocomplete: 'username' },
      password('password', 'current-password'),
    ],
    run: ({ username, password }) => signIn(username.trim(), password),
  })
}

export function passwordForm(): Form {
  return defineForm({
    id: 'changePassword',
    values: { currentPassword: '', newPassword: '', repeated: '' },
    fields: () => [
      password('currentPassword', 'current-password'),
      password('newPassword', 'new-password'),
      password('repeated', 'new-password'),
    ],
    async run({ currentPassword, newPassword, repeated }) {
      if (newPassword !== repeated) throw new ReadonceError('passwords_differ')
      await changePassword(currentPassword, newPassword)
    },
  })
}

/** The first key that a vault is given becomes its key, so that one is asked for with more care. */
export function unlockForm(keySet: boolean): Form {
  return defineForm({
    id: keySet ? 'unlock' : 'setKey',
    values: { secretKey: '', newKey: '', keySaved: false },
    fields: () => (keySet ? [password('secretKey')] : NEW_KEY),
    async run({ secretKey, newKey }) {
      await call('POST /api/admin/unlock', { secretKey: keySet ? secretKey : newKey })
      await refreshMe()
    },
  })
}

export function changeKeyForm(): Form {
  return defineForm({
    id: 'changeKey',
    needsKey: true,
    values: { currentKey: '', newKey: '', keySaved: false },
    fields: () => [password('currentKey'), ...NEW_KEY],
    run: ({ currentKey, newKey }) => call('POST /api/admin/key/change', { currentKey, newKey }),
  })
}
