import { createRequire } from 'node:module'
import { dirname } from 'node:path'

// Found by name, because this file runs both from the source tree and from dist/node.
const require = createRequire(import.meta.url)

export const PACKAGE_ROOT: string = dirname(require.resolve('readonce/package.json'))
export const VERSION: string = (require('readonce/package.json') as { version: string }).version
