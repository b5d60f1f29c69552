import { computed, ref, watchEffect, type ComputedRef } from 'vue'
import { settings } from './settings.js'
import { slot } from './storage.js'

type Theme = 'light' | 'dark'

const saved = slot<Theme>('localStorage', 'theme')
const chosen = ref(saved.read())
const prefersDark = matchMedia('(prefers-color-scheme: dark)')
const system = ref<Theme>(prefersDark.matches ? 'dark' : 'light')
prefersDark.addEventListener('change', ({ matches }) => (system.value = matches ? 'dark' : 'light'))

export const theme: ComputedRef<Theme> = computed(
  () => (settings.disableThemeSwitcher ? undefined : chosen.value) ?? system.value,
)

/** Choosing the system's own theme goes back to following the system. */
export function toggleTheme(): void {
  const next = theme.value === 'dark' ? 'light' : 'dark'
  chosen.value = next === system.value ? undefined : next
  saved.write(chosen.value)
}

export function useTheme(): void {
  watchEffect(() => (document.documentElement.dataset.theme = theme.value))
}
