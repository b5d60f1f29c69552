import { ref, type Ref } from 'vue'

/** The text of the page's live region. */
export const announcement: Ref<string> = ref('')

/** Has a screen reader say `text`. Never pass it a secret. */
export function announce(text: string): void {
  // Only a change is spoken, so a repeat differs by a space.
  announcement.value = announcement.value === text ? `${text}\u00a0` : text
}
