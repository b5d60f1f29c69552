import { randomInt } from 'node:crypto'
import { VaultClient } from '../../shared/vault/client.js'
import { startPostgres } from '../support/postgres.js'
import { benchServer, inTurns, median, report, timed } from './measure.js'

const PASSWORD = 'benchmark-password'
const READS = 300

async function startFilled(count, env) {
  const server = await benchServer({
    VAULT: 'true',
    SECRETS_KEY: 'k'.repeat(32),
    INITIAL_PASSWORD: PASSWORD,
    ...env,
  })
  const login = await new VaultClient({ instance: server.url }).call('POST /api/login', {
    username: 'Administrator',
    password: PASSWORD,
  })
  const vault = new VaultClient({ instance: server.url, token: login.access_token })
  const entries = []
  let next = 0
  async function add() {
    while (next < count)
      entries.push(
        await vault.call('POST /api/secret/add', { deviceName: `entry ${next++}`, secretValue: 'value' }),
      )
  }
  await Promise.all(Array.from({ length: 8 }, add))

  async function readTime(read) {
    const times = []
    while (times.length < READS) times.push((await timed(() => read(entries[randomInt(count)])))[0])
    return median(times)
  }
  const measure = async () => ({
    [`id ${count}`]: await readTime(({ secretId }) => vault.call('POST /api/secret/get', { secretId })),
    [`list ${count}`]: (await timed(() => vault.call('GET /api/secret/list', { limit: 10_000 })))[0],
    [`uuid ${count}`]: await readTime(({ uuid }) => vault.download(uuid)),
  })
  return { ...server, measure }
}

export async function benchVault(runs) {
  const postgres = await startPostgres()
  for (const database of ['SQLite', 'PostgreSQL']) {
    const servers = []
    for (const count of [1000, 100_000])
      servers.push(
        await startFilled(
          count,
          database === 'SQLite' ? {} : { DATABASE_URL: await postgres.createDatabase() },
        ),
      )
    const time = await inTurns(
      runs,
      servers.map(({ measure }) => measure),
    )
    for (const key of ['id', 'uuid'])
      report(`${database}: by ${key} among 100,000, against 1,000`, time[`${key} 100000`], 'ms', {
        baseline: time[`${key} 1000`],
        atMost: 1.5,
      })
    report(`${database}: a list of 10,000 entries`, time['list 100000'], 'ms')
    for (const server of servers) await server.stop()
  }
  await postgres.stop()
}
