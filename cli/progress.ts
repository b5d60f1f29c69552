import type { Progress } from '../shared/client/types.js'
import { formatSize } from '../shared/files.js'
import { showProgress } from './terminal.js'

const REDRAW_MS = 100

/** Shows bytes and time left, once a transfer has lasted long enough to be worth watching. */
export function progressLine(verb: string): (progress: Progress) => void {
  let started: number | undefined
  let drawn = 0
  return ({ done, total }) => {
    const now = Date.now()
    started ??= now
    if (done === 0 || now - Math.max(drawn, started) < REDRAW_MS) return
    drawn = now
    const secondsLeft = Math.ceil((((now - started) / done) * (total - done)) / 1000)
    showProgress(`${verb} ${formatSize(done)} of ${formatSize(total)}, ${secondsLeft} s left`)
  }
}
