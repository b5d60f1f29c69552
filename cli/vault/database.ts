// The commands that go to the database itself. They find it by the same settings as the server.
import { open } from 'node:fs/promises'
import { loadConfig } from '../../server/config/load.js'
import { backUp, resetAdmin, restore } from '../../server/vault/maintenance.js'
import type { Location } from '../../server/vault/storage/open.js'
import { generatePassword } from '../../shared/random.js'
import { commandError, log, print, systemReason } from '../terminal.js'
import { writeNewFile } from './new-file.js'

export interface DatabaseFlags {
  dataDir?: string
  databaseUrl?: string
  replace?: boolean
}

function locate({ dataDir, databaseUrl }: DatabaseFlags): Location {
  const flags = {
    VAULT: 'true',
    ...(dataDir && { DATA_DIR: dataDir }),
    ...(databaseUrl && { DATABASE_URL: databaseUrl }),
  }
  const { config } = loadConfig({ flags })
  // Whoever names a folder means the SQLite in it, whatever the environment says.
  return { dataDir: config.dataDir, databaseUrl: dataDir ? databaseUrl : config.vault?.databaseUrl }
}

export async function backupTo(file: string, flags: DatabaseFlags): Promise<void> {
  await backUp(locate(flags), (chunks) => writeNewFile(file, chunks))
  log('info', `Wrote ${file}. Its values open only with the key that the vault has now.`)
}

export async function restoreFrom(file: string, flags: DatabaseFlags): Promise<void> {
  const backup = await open(file).catch((error: unknown) => {
    throw commandError(`Cannot read ${file}: ${systemReason(error)}.`)
  })
  await restore(locate(flags), backup.createReadStream(), Boolean(flags.replace))
  log('info', 'Restored. Start the server with the key that the vault had when the backup was made.')
}

export async function resetPassword(user: string, flags: DatabaseFlags): Promise<void> {
  const password = generatePassword()
  await resetAdmin(locate(flags), user, password)
  log('info', `${user} is an administrator, with this new password:`)
  await print(`${password}\n`)
}
