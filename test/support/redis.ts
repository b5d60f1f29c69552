import { toolPath } from '../../scripts/tools.js'
import { freePort, launchServer, scratchFolder } from './processes.js'

/** Starts a real Redis. To restart one, pass its `port` and `dir` again. */
export async function startRedis({ args = [], port = 0, dir = scratchFolder() } = {}) {
  port ||= await freePort()
  const options = ['--bind', '127.0.0.1', '--port', String(port), '--dir', dir, '--save', '', ...args]
  const program = await launchServer(toolPath('redis'), options, port)
  return { ...program, port, dir, url: `redis://127.0.0.1:${port}` }
}
