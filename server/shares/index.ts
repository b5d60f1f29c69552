import type { Config } from '../config/types.js'
import type { ShareStore, StoreOptions } from './store.js'

export { shareRoutes } from './routes/plugin.js'
export type { ShareStore } from './store.js'

/** Opens the configured store, and loads no driver but its own. */
export async function openShareStore(config: Config, options: StoreOptions): Promise<ShareStore> {
  if (config.storageType === 'redis')
    return (await import('./redis/store.js')).openRedisStore(config, options)
  const { SqliteStore } = await import('./sqlite/store.js')
  return new SqliteStore(config, options)
}
