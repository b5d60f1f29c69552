import { shallowRef, type ShallowRef } from 'vue'
import type { Progress } from '../../shared/client/types.js'

export interface Transfer extends Progress {
  secondsLeft?: number
  reconnecting?: boolean
}

/** What the worker reports: bytes done, or that a request is being repeated. */
export type TransferListener = (event: Progress | 'retry') => void

export interface TransferTracker {
  /** Set while a transfer runs. */
  transfer: ShallowRef<Transfer | undefined>
  track<Result>(work: (listener: TransferListener) => Promise<Result>): Promise<Result>
}

/** The rate is taken over this many milliseconds, so that the estimate recovers from a stall. */
const WINDOW = 10_000

export function useTransfer(): TransferTracker {
  const transfer = shallowRef<Transfer>()

  async function track<Result>(work: (listener: TransferListener) => Promise<Result>): Promise<Result> {
    let samples: { at: number; done: number }[] = []
    let running = true
    transfer.value = { done: 0, total: 0 }
    try {
      return await work((event) => {
        // Reports travel on a channel of their own, and can arrive after the result.
        if (!running || !transfer.value) return
        if (event === 'retry') return void (transfer.value = { ...transfer.value, reconnecting: true })
        const at = performance.now()
        const [first] = samples
        samples = [...samples.filter((sample) => at - sample.at < WINDOW), { at, done: event.done }]
        const perSecond =
          first && at - first.at > 250 ? ((event.done - first.done) * 1000) / (at - first.at) : 0
        const secondsLeft = perSecond > 0 ? (event.total - event.done) / perSecond : undefined
        transfer.value = { ...event, secondsLeft }
      })
    } finally {
      running = false
      transfer.value = undefined
    }
  }

  return { transfer, track }
}
