import { Option, type Command } from 'commander'
import { flagOf, OPTION_GROUPS, type OptionSpec } from '../server/config/options.js'
import type { Sources } from '../server/config/settings.js'
import { VERSION } from '../server/package.js'

const ROWS = Object.entries(OPTION_GROUPS).flatMap(([group, options]) =>
  Object.entries(options).map(([name, spec]) => ({ group, name, spec })),
)

function describe(spec: OptionSpec): string {
  return spec.help.replaceAll('`', '') + (spec.default ? ` Default: ${spec.default}` : '')
}

function toOption({ group, name, spec }: (typeof ROWS)[number]): Option {
  const value = spec.form.name === 'boolean' ? '[boolean]' : `<${spec.form.name}>`
  return new Option(`${flagOf(name)} ${value}`, describe(spec)).helpGroup(`${group}:`)
}

function variablesHelp({ command }: { command: Command }): string {
  const help = command.createHelp()
  help.prepareContext({ helpWidth: process.stdout.columns })
  const width = help.padWidth(command, help)
  const secrets = ROWS.filter(({ spec }) => spec.secret).map(({ name }) => name)
  const closing =
    'Every flag is also a variable, in the environment or in ./.env: --log-level is LOG_LEVEL. ' +
    `To read a secret from a file, add _FILE to its name: ${secrets.join(', ')}.`
  return [
    '\nVariables without a flag:',
    ...ROWS.filter(({ spec }) => spec.noFlag).map(({ name, spec }) =>
      help.formatItem(name, width, describe(spec), help),
    ),
    `\n${help.boxWrap(closing, help.helpWidth ?? 80)}`,
  ].join('\n')
}

async function startServer(flags: Sources['flags']): Promise<void> {
  const { serve } = await import('../server/serve.js')
  await serve(flags)
}

/** A signal to `npm start` ends the shell between npm and us, which on Debian does not pass it on. */
function stopWithNpm(): void {
  if (process.env.npm_package_name !== 'readonce' || process.env.npm_lifecycle_event !== 'start') return
  const parent = process.ppid
  const watch = setInterval(() => {
    if (process.ppid === parent) return
    clearInterval(watch)
    process.kill(process.pid, 'SIGTERM')
  }, 200).unref()
}

export function addServeCommand(program: Command, start = startServer): void {
  const command = program.command('serve').description('run the server').version(VERSION, '--version')
  const options = ROWS.filter(({ spec }) => !spec.noFlag).map((row) => [row.name, toOption(row)] as const)
  for (const [, option] of options) command.addOption(option)

  command.addHelpText('after', variablesHelp).action(async () => {
    stopWithNpm()
    // With the globals, since the parent takes for itself any flag that both have.
    const given = command.optsWithGlobals<Record<string, string | true | undefined>>()
    const isSet = (key: string): boolean => command.getOptionValueSourceWithGlobals(key) === 'cli'
    const flags = options.flatMap(([name, option]) =>
      isSet(option.attributeName()) ? [[name, String(given[option.attributeName()])]] : [],
    )
    await start(Object.fromEntries(flags))
  })
}
