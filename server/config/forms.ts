import { isIP } from 'node:net'
import { isSubnet } from '../subnets.js'
import type { Address } from './types.js'
import { parseDuration, parseSize } from './units.js'

/** One way of writing a setting's value. */
export interface Form<T> {
  /** Stands for the value in `--help` and the docs. */
  name: string
  /** Completes the sentence "… must be". */
  expected: string
  /** Undefined if the text is not of this form. */
  parse(text: string): T | undefined
}

export type ValueOf<F> = F extends Form<infer T> ? T : never

/** Text that is taken as it stands, provided that it passes `test`. */
export function matching(name: string, expected: string, test: (text: string) => boolean): Form<string> {
  return { name, expected, parse: (text) => (test(text) ? text : undefined) }
}

export const text = matching('text', 'text', () => true)
export const path = matching('path', 'a path', (text) => !text.includes('\0'))

export const boolean: Form<boolean> = {
  name: 'boolean',
  expected: 'true or false',
  parse(text) {
    if (/^(true|t|yes|y|on|1)$/i.test(text)) return true
    return /^(false|f|no|n|off|0)$/i.test(text) ? false : undefined
  },
}

export const duration: Form<number> = {
  name: 'duration',
  expected: 'a number of seconds, or a duration such as 90m or 7d',
  parse: parseDuration,
}

export const size: Form<number> = {
  name: 'size',
  expected: 'a number of bytes, or a size such as 20MiB or 1GB',
  parse: parseSize,
}

export const hours: Form<number> = {
  name: 'hours',
  expected: 'a number of hours above 0, such as 12 or 0.5',
  parse: (text) => (/^\d{1,6}(\.\d+)?$/.test(text) && Number(text) > 0 ? Number(text) : undefined),
}

export function integer(min: number, max: number): Form<number> {
  return {
    name: 'number',
    expected: `a whole number from ${min} to ${max}`,
    parse: (text) =>
      /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max ? Number(text) : undefined,
  }
}

export function oneOf<const T extends string>(choices: T[], aliases: Record<string, T> = {}): Form<T> {
  const spellings = new Map([
    ...choices.map((choice) => [choice, choice] as const),
    ...Object.entries(aliases),
  ])
  return {
    name: 'choice',
    expected: `one of ${choices.join(', ')}`,
    parse: (text) => spellings.get(text.toLowerCase()),
  }
}

export function listOf<T>(item: Form<T>): Form<T[]> {
  return {
    name: 'list',
    expected: `a comma-separated list in which each item is ${item.expected}`,
    parse(text) {
      const items = text.split(/[\s,]+/).filter(Boolean)
      const values = items.map((each) => item.parse(each))
      return values.every((value) => value !== undefined) ? values : undefined
    },
  }
}

export const port = integer(0, 65_535)

export const host: Form<string> = {
  name: 'host',
  expected: 'a host name or an IP address',
  parse(text) {
    const bare = text.replace(/^\[(.*)\]$/, '$1')
    return isIP(bare) || /^(?![\d.]+$)[\w.-]+$/.test(text) ? bare : undefined
  },
}

function parseAddress(text: string, defaultPort?: number): Address | undefined {
  const match = /^(\[.*\]|[^:]*)(?::(\d+))?$/.exec(text)
  if (!match) return undefined
  const hostName = match[1] ? host.parse(match[1]) : ''
  const portNumber = match[2] ? port.parse(match[2]) : defaultPort
  return hostName === undefined || portNumber === undefined ? undefined : { host: hostName, port: portNumber }
}

/** An empty host stands for every interface. */
export const listenAddress: Form<Address> = {
  name: 'address',
  expected: 'an address such as localhost:3000, :3000 or [::1]:3000',
  parse: (text) => parseAddress(text),
}

export function serverAddress(defaultPort: number): Form<Address> {
  return {
    name: 'address',
    expected: `a host with an optional port, such as host.example:${defaultPort}`,
    parse(text) {
      const address = parseAddress(text, defaultPort)
      return address?.host && address.port ? address : undefined
    },
  }
}

export const subnet = matching('subnet', 'an IP address or a subnet, such as 10.0.0.0/8', isSubnet)
