// Plain JavaScript, because it runs before anything that could compile TypeScript is installed.
import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'

const [major = 0, minor = 0] = process.versions.node.split('.').map(Number)
if (major < 20 || (major === 20 && minor < 20)) {
  console.error(`Readonce needs Node.js 20.20 or later, and this is ${process.versions.node}.`)
  process.exit(1)
}

/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'))

async function isInstalled() {
  try {
    // SQLite is native code, which stops loading when Node is upgraded.
    const { default: Database } = await import('better-sqlite3')
    new Database(':memory:').close()
    return Object.entries(readJson('package-lock.json').packages).every(
      ([path, { version, optional }]) =>
        !path || optional || readJson(`${path}/package.json`).version === version,
    )
  } catch {
    return false
  }
}

if (!(await isInstalled())) {
  console.error('Installing dependencies. This takes a few minutes where SQLite has to be compiled.')
  const { status } = spawnSync('npm ci --include=dev', { shell: true, stdio: ['ignore', 2, 2] })
  process.exit(status ?? 1)
}
