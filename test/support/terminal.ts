import { toolPath } from '../../scripts/tools.js'
import { launch, scratchFolder, waitFor } from './processes.js'
import { isolatedEnv, MAIN } from './readonce.js'

const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`

/** Runs `readonce` on a real terminal. `before` is shell text to put in front, such as `echo x |`. */
export function onTerminal(args, { env = {}, cwd = scratchFolder(), before = '' } = {}) {
  const line = `${before} ${[process.execPath, MAIN, ...args].map(quote).join(' ')}`
  // BSD's script takes the command last; util-linux's takes it as a flag.
  const flags =
    process.platform === 'linux' ? ['-qefc', line, '/dev/null'] : ['-q', '/dev/null', 'sh', '-c', line]
  const program = launch(toolPath('script'), flags, { env: isolatedEnv(env), cwd })
  let answered = 0
  return {
    ...program,
    async answer(question, keys) {
      await waitFor(`the question "${question}"`, () => program.output().includes(question, answered))
      answered = program.output().length
      program.child.stdin.write(keys)
    },
  }
}
