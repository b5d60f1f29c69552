import { instance } from './settings.js'

export interface Slot<Value> {
  read(): Value | undefined
  /** `undefined` empties the slot. */
  write(value: Value | undefined): void
}

/**
 * One JSON value in the browser's storage, apart from those of other instances on the same host. Where
 * storage is blocked or full, the value lasts as long as the page.
 */
export function slot<Value>(area: 'localStorage' | 'sessionStorage', name: string): Slot<Value> {
  const key = `readonce:${new URL(instance).pathname}${name}`
  let unsaved: Value | undefined
  return {
    read() {
      try {
        return unsaved ?? JSON.parse(window[area].getItem(key) ?? 'null') ?? undefined
      } catch {
        return undefined
      }
    },
    write(value) {
      try {
        if (value === undefined) window[area].removeItem(key)
        else window[area].setItem(key, JSON.stringify(value))
        unsaved = undefined
      } catch {
        unsaved = value
      }
    },
  }
}
