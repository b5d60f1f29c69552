import type { FastifyBaseLogger, FastifyInstance } from 'fastify'
import type { Config } from './config/types.js'
import type { AppContext, Clock } from './context.js'
import { TIMEOUTS, type Timeouts } from './http/connections.js'
import { addHealthRoutes } from './http/health.js'
import { createMetrics } from './http/metrics.js'
import { addOpenApi } from './http/openapi.js'
import { pageRoutes } from './http/page.js'
import { createRateLimits } from './http/rate-limits.js'
import { createHttpServer } from './http/server.js'
import { addSettingsRoute } from './http/settings.js'

interface AppParts {
  log: FastifyBaseLogger
  now?: Clock
  timeouts?: Partial<Timeouts>
}

async function addFeatures(app: FastifyInstance, config: Config, now: Clock): Promise<void> {
  const context: AppContext = {
    config,
    now,
    metrics: await createMetrics(app, config.customize.metricsAllowedSubnets, async () => 0),
    rateLimits: await createRateLimits(app, { config, now }),
  }

  await addOpenApi(app)
  addSettingsRoute(app, config)
  addHealthRoutes(app, [])
  await app.register(pageRoutes, { config: context.config })
}

/** Opens the stores and builds the app, without listening. Closing the app closes them. */
export async function buildApp(config: Config, parts: AppParts): Promise<FastifyInstance> {
  const app = await createHttpServer(config, parts.log, { ...TIMEOUTS, ...parts.timeouts })
  try {
    await addFeatures(app, config, parts.now ?? Date.now)
  } catch (error) {
    await app.close()
    throw error
  }
  return app
}
