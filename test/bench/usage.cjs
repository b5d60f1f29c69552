// Preloaded into the programs under measurement, which cannot read TypeScript.
process.on('exit', () => {
  const usage = process.resourceUsage()
  // On Linux, maxRSS starts at the size of the parent process.
  if (process.platform === 'linux') {
    const status = process.getBuiltinModule('fs').readFileSync('/proc/self/status', 'utf8')
    usage.maxRSS = Number(/VmHWM:\s*(\d+)/.exec(status)[1])
  }
  console.error('usage', JSON.stringify(usage))
})
