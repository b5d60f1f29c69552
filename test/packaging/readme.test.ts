import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { accepts, freePort, launchServer, run, scratchFolder, waitFor } from '../support/processes.js'
import { isolatedEnv, MAIN, startServer } from '../support/readonce.js'

test('npm start passes flags on, prints the address, and stops when npm is told to', async () => {
  const port = await freePort()
  // Without its set-up step, which could rebuild the program under the other tests.
  const args = ['start', '--ignore-scripts', '--', '--listen', `127.0.0.1:${port}`]
  const npm = await launchServer('npm', args, port, { env: isolatedEnv({ DATA_DIR: scratchFolder() }) })
  await waitFor('the address', () => npm.output().includes(`http://127.0.0.1:${port}`))
  npm.child.kill('SIGTERM')
  await waitFor('the server to stop', async () => !(await accepts(port)))
  await waitFor('a graceful stop', () => npm.output().includes('Stopping'))
})

test("the README's scripts do what they say", async () => {
  const server = await startServer()
  const [, ...scripts] = readFileSync('README.md', 'utf8').matchAll(/```sh\n([^]*?)```/g)
  const [withCurl, withCommand] = await Promise.all(
    scripts.map(async ([, script]) => {
      const local = script
        .replaceAll('localhost:3000', `127.0.0.1:${server.port}`)
        .replace('/tmp', scratchFolder())
      const shell = `readonce() { "$0" ${JSON.stringify(MAIN)} "$@"; }\n${local}`
      return (
        await run('sh', ['-ec', shell, process.execPath], { env: isolatedEnv({ OTS_INSTANCE: server.url }) })
      ).stdout
    }),
  )
  expect(withCurl).toMatch(/^http:\S+#[0-9a-f-]{36}%7C[0-9a-f]{32}\ncorrect horse\n$/)
  expect(withCommand).toMatch(/^correct horse\nState: read\n/)
})
