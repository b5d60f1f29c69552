import fc from 'fast-check'
import { test } from 'vitest'

const FUZZ_MS = Number(process.env.FUZZ_SECONDS ?? 120) * 1000

/** Quick and seeded in `npm test`. Under `npm run fuzz` it runs on fresh seeds until its time is up. */
export function property(title, arbitraries, check) {
  const fuzzing = import.meta.env.MODE === 'fuzz'
  const rule = fc.asyncProperty(...arbitraries, async (...values) => void (await check(...values)))
  test(title, { timeout: FUZZ_MS + 120_000 }, async () => {
    if (!fuzzing) return fc.assert(rule, { seed: 1, numRuns: 500 })
    let runs = 0
    for (const end = Date.now() + FUZZ_MS; Date.now() < end; runs += 1000)
      await fc.assert(rule, { numRuns: 1000 })
    console.log(`${runs} cases: ${title}`)
  })
}

export const anyText = fc.oneof(
  fc.string(),
  fc.string({ unit: 'binary' }),
  fc.string({ unit: 'binary-ascii' }),
)
export const chunkSizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 5 })

/** Valid text after up to three edits, which reaches far deeper into a parser than noise does. */
export function mutated(valid, fragments) {
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.oneof(fc.constantFrom('', ...fragments), anyText))
  return fc.tuple(valid, fc.array(edit, { maxLength: 3 })).map(([text, edits]) =>
    edits.reduce((edited, [position, removed, inserted]) => {
      const at = position % (edited.length + 1)
      return edited.slice(0, at) + inserted + edited.slice(at + removed)
    }, text),
  )
}
