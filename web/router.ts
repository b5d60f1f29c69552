// Screens live in the fragment, so the page works under any prefix. Any other fragment is a link.
import { shallowRef, type ShallowRef } from 'vue'
import { instance } from './settings.js'

export interface Route {
  name: 'create' | 'about' | 'links' | 'vault' | 'secret' | 'open'
  /** What follows the name: `/entries/7` in `#/vault/entries/7`. */
  rest: string
  href: string
}

function currentRoute(): Route {
  const { hash, href } = location
  const [, name, rest = ''] = /^#\/(about|links|vault|secret)(?![\w-])(.*)/.exec(hash) ?? []
  if (name) return { name: name as Route['name'], rest, href }
  // Some mail clients escape the `#`, which moves the link into the path or the query.
  const isLink = hash ? !/^#\/?$/.test(hash) : /%(25)*23[0-9a-f]{8}-/i.test(href)
  return { name: isLink ? 'open' : 'create', rest, href }
}

const first = currentRoute()
export const route: ShallowRef<Route> = shallowRef(first)
addEventListener('hashchange', () => (route.value = currentRoute()))

/** Shows another screen in place of this one, and leaves nothing of the present address in the tab's history. */
export function replaceRoute(hash: string): void {
  history.replaceState(null, '', instance + hash)
  route.value = currentRoute()
}

export function isFirstScreen(): boolean {
  return route.value === first
}
