import { onScopeDispose, ref, shallowRef, type Ref, type ShallowRef } from 'vue'
import { isFailure } from '../../shared/errors.js'
import { useWindowEvent } from '../composables/events.js'
import { instance } from '../settings.js'
import { inWorker } from '../worker/client.js'
import { isOver, type SentLink, sentLinks, updateLink } from './sentLinks.js'

export interface Following {
  /** The server did not answer, so what is shown may be out of date. */
  stale: Ref<boolean>
  burnError: ShallowRef<unknown>
  burn(): Promise<void>
}

const PAUSE = 2000
/** For each link in a list, so that a long one stays well within the server's rate limit. */
const PAUSE_PER_LINK = 600

/** Keeps a link's receipt up to date while it is on screen and can still change. */
export function useReceipt(link: () => SentLink, alone: boolean): Following {
  const { id, ownerToken } = link()
  const owner = { instance, id, ownerToken }
  const stale = ref(false)
  const burnError = shallowRef<unknown>()
  let timer: number | undefined
  let latest = 0

  async function refresh(): Promise<void> {
    const turn = ++latest
    clearTimeout(timer)
    if (isOver(link()) || document.hidden) return
    const news = await inWorker((api) => api.getReceipt({ ...owner, retryFor: 0 })).catch((error: unknown) =>
      isFailure(error, 'not_found') ? ({ state: 'gone' } as const) : undefined,
    )
    if (turn !== latest) return
    stale.value = !news
    if (news && JSON.stringify({ ...link(), ...news }) !== JSON.stringify(link())) updateLink(id, news)
    const others = alone ? 0 : sentLinks.value.filter((other) => !isOver(other)).length
    timer = window.setTimeout(refresh, PAUSE + others * PAUSE_PER_LINK)
  }

  async function burn(): Promise<void> {
    burnError.value = undefined
    await inWorker((api) => api.burnSecret(owner)).catch((error: unknown) => {
      if (!isFailure(error, 'not_found')) burnError.value = error
    })
    // It may have been read a moment before, and only the receipt can tell.
    await refresh()
  }

  void refresh()
  useWindowEvent('visibilitychange' as keyof WindowEventMap, refresh)
  onScopeDispose(() => {
    latest++
    clearTimeout(timer)
  })
  return { stale, burnError, burn }
}
