import { computed, type ComputedRef, shallowRef, type ShallowRef } from 'vue'
import type { OpenedSecret, ReceivedFile } from '../../shared/client/types.js'

export interface RevealedSecret extends OpenedSecret {
  /** The files that have been downloaded. A reactive set. */
  saved: Set<ReceivedFile>
}

/** The only copy that is left. It outlives its screen, so that a stray click does not lose it. */
export const revealed: ShallowRef<RevealedSecret | undefined> = shallowRef()

export const hasUnsavedFiles: ComputedRef<boolean> = computed(
  () => revealed.value !== undefined && revealed.value.saved.size < revealed.value.files.length,
)
