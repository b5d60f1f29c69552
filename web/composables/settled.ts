import { watch } from 'vue'

/** Calls `action` now, and again whenever the typed `text` has stayed the same for a moment. */
export function useSettledText(text: () => string, action: (text: string) => void): void {
  action(text())
  watch(text, (value, _, onCleanup) => {
    const timer = setTimeout(action, 300, value)
    onCleanup(() => clearTimeout(timer))
  })
}
