import { join } from 'node:path'
import { isFailure } from '../../../shared/errors.js'
import { causeOf, settingError } from '../../config/problems.js'
import { storedFormat } from './migrations.js'
import type { Store } from './store.js'

/** Leaves time to answer 503 within three seconds. */
const SERVING_PATIENCE_MS = 2400
const MAINTENANCE_PATIENCE_MS = 120_000

export interface Location {
  dataDir: string
  databaseUrl?: string
}

export const sqlitePath = ({ dataDir }: Location): string => join(dataDir, 'vault.db')

/** Each driver is loaded only if it is used. */
export async function openStore(location: Location, patience: number = SERVING_PATIENCE_MS): Promise<Store> {
  return location.databaseUrl
    ? (await import('./postgres.js')).openPostgres(location.databaseUrl, patience)
    : (await import('./sqlite.js')).openSqlite(sqlitePath(location), patience)
}

/** Opens the database for slow work with an operator present, whose errors say what the driver said. */
export async function maintain<Result>(
  location: Location,
  work: (store: Store, format: number) => Promise<Result>,
): Promise<Result> {
  let store: Store | undefined
  try {
    store = await openStore(location, MAINTENANCE_PATIENCE_MS)
    return await work(store, await storedFormat(store, store.db))
  } catch (error) {
    if (store && !isFailure(error, 'storage_unavailable')) throw error
    const reason = (error as Error).cause ?? causeOf(error)
    const where = location.databaseUrl ? 'DATABASE_URL' : sqlitePath(location)
    throw settingError(`The vault's database at ${where} cannot be used: ${reason}.`)
  } finally {
    await store?.db.destroy()
  }
}
