import { createRequire } from 'node:module'
import { dirname } from 'node:path'

const require = createRequire(import.meta.url)
// Found by name, because this file runs both from the source tree and from dist/node.
const manifest = require.resolve('readonce/package.json')

export const PACKAGE_ROOT: string = dirname(manifest)
export const VERSION: string = (require(manifest) as { version: string }).version
