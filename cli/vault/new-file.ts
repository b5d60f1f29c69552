import { open, rm, writeFile } from 'node:fs/promises'
import { isFailure } from '../../shared/errors.js'
import { commandError, systemReason } from '../terminal.js'

/** Writes a private file that must not exist yet, and leaves none behind if that fails. */
export async function writeNewFile(
  path: string,
  content: Uint8Array | AsyncIterable<Uint8Array>,
): Promise<void> {
  function explain(error: unknown): never {
    throw isFailure(error) ? error : commandError(`Cannot write ${path}: ${systemReason(error)}.`)
  }
  const file = await open(path, 'wx', 0o600).catch(explain)
  try {
    await writeFile(file, content)
    await file.sync()
  } catch (error) {
    await rm(path, { force: true })
    explain(error)
  } finally {
    await file.close()
  }
}
