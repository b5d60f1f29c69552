import type { PageSettings } from '../shared/api.js'

/** The server's address, with its path prefix. */
export const instance: string = new URL('.', location.href).href

/** Filled before anything is shown, and constant from then on. */
export const settings = {} as PageSettings

export async function loadSettings(): Promise<void> {
  const embedded = document.querySelector<HTMLMetaElement>('meta[name=readonce-settings]')?.content
  // The development server serves the page as it is, without the settings.
  Object.assign(settings, embedded ? JSON.parse(embedded) : await (await fetch('api/settings')).json())
}
