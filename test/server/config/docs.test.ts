import { readFileSync } from 'node:fs'
import { format, resolveConfig } from 'prettier'
import { expect, test } from 'vitest'
import { CUSTOMIZE_KEYS } from '../../../server/config/customize-keys.js'
import { OPTION_GROUPS } from '../../../server/config/options.js'

const PAGE = 'docs/configuration.md'
const code = (text) => (text ? `\`${text}\`` : '')

function table(heading, specs) {
  const rows = Object.entries(specs).map(([name, spec]) => [
    code(name) + (spec.secret ? ' †' : '') + (spec.noFlag ? ' ‡' : ''),
    spec.list ? 'list' : spec.form.name,
    code(spec.default),
    spec.help,
  ])
  const lines = [[heading, 'Form', 'Default', 'Meaning'], Array(4).fill('-'), ...rows]
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}

const GENERATED = {
  options: Object.entries(OPTION_GROUPS)
    .map(([group, specs]) => `### ${group}\n\n${table('Variable', specs)}`)
    .join('\n\n'),
  keys: table('Key', CUSTOMIZE_KEYS),
}

test('the tables in the docs are those of the code (rewrite them with: npx vitest run config/docs -u)', async () => {
  const page = readFileSync(PAGE, 'utf8').replace(
    /(<!-- generated (\w+)\b.*-->)[^]*?(<!-- end -->)/g,
    (_, start, name, end) => `${start}\n\n${GENERATED[name]}\n\n${end}`,
  )
  expect(page).toMatch(/`LISTEN` +\| address[^]*`appTitle` +\| text/)
  await expect(await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE })).toMatchFileSnapshot(
    `../../../${PAGE}`,
  )
})
