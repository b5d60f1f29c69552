import { isAlias, isMap, isScalar, isSeq, parseDocument, type Node } from 'yaml'
import { CUSTOMIZE_KEYS, type KeySpec } from './customize-keys.js'
import type { Form } from './forms.js'
import { settingError, unknownKey, wrongValue, type Warn } from './problems.js'
import { lineAt } from './text-file.js'

const SPECS = new Map<string, KeySpec>(Object.entries(CUSTOMIZE_KEYS))

/** The keys that the file sets, each checked against its form. */
export function parseCustomizeFile(text: string, file: string, warn: Warn): Record<string, unknown> {
  // Text copied from a web page has no-break spaces, which YAML does not take for indentation.
  const spaced = text.replace(/^[ \u00A0-]*(\w+:\u00A0+)?/gm, (lead) => lead.replaceAll('\u00A0', ' '))
  // The failsafe schema leaves every scalar as text, so that `appTitle: 1.10` stays as it was typed.
  const document = parseDocument(spaced, { schema: 'failsafe', prettyErrors: false })
  const [syntaxError] = document.errors
  if (syntaxError) {
    const line = lineAt(text, syntaxError.pos[0])
    throw settingError(`${file} is not valid YAML (line ${line}): ${syntaxError.message}.`)
  }

  const place = (key: string, node: unknown): string =>
    `${key} in ${file} (line ${lineAt(text, (node as Node | null)?.range?.[0] ?? 0)})`
  const follow = (node: unknown): unknown => (isAlias(node) ? node.resolve(document) : node)

  function isBlank(node: unknown): boolean {
    if (!isScalar(node)) return !node
    if (node.type !== 'PLAIN') return node.value === ''
    // In `accentColor: #0b5fff` the colour is a comment: that is a wrong value, not a missing one.
    return /^(null|~|)$/i.test(String(node.value ?? '')) && !/^[\da-f]{3,6}\b/i.test(node.comment ?? '')
  }

  function readScalar(key: string, node: unknown, form: Form<unknown>): unknown {
    const found = isScalar(node) ? String(node.value ?? '').trim() : ''
    const value = found ? form.parse(found) : undefined
    if (value === undefined) throw wrongValue(place(key, node), form.expected, found || undefined)
    return value
  }

  function readItem(key: string, node: unknown, form: KeySpec['form']): unknown {
    if (!('fields' in form)) return readScalar(key, node, form)
    const names = Object.keys(form.fields)
    if (!isMap(node) || !names.every((name) => node.has(name)))
      throw wrongValue(place(key, node), `a list of items that each have ${names.join(' and ')}`)
    for (const { key: name } of node.items)
      if (!names.includes(String(name))) warn(unknownKey(place(`${key}.${name}`, name), String(name), names))
    return Object.fromEntries(
      Object.entries(form.fields).map(([name, field]) => [
        name,
        readScalar(`${key}.${name}`, follow(node.get(name, true)) ?? node, field),
      ]),
    )
  }

  function readValue(key: string, node: unknown, { form, list }: KeySpec): unknown {
    if (!list) return readItem(key, node, form)
    if (!isSeq(node)) throw wrongValue(place(key, node), 'a list, with "- " before each item')
    return node.items.map((item) => readItem(key, follow(item), form))
  }

  const values: Record<string, unknown> = {}
  if (isBlank(document.contents)) return values
  if (!isMap(document.contents)) throw wrongValue(file, 'made of "key: value" lines')
  for (const pair of document.contents.items) {
    const key = String(pair.key).trim()
    const spec = SPECS.get(key)
    const node = follow(pair.value)
    if (!spec) warn(unknownKey(place(key, pair.key), key, [...SPECS.keys()]))
    else if (!isBlank(node)) values[key] = readValue(key, node, spec)
  }
  return values
}
