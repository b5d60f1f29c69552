import { once } from 'node:events'
import { connect, createServer } from 'node:net'

/** A TCP link to a port on loopback. What a stall holds up still arrives afterwards, even if its sender has left. */
export async function startLink(targetPort) {
  const sockets = new Set()
  let held
  let isCut = false

  function relay(from, to) {
    const pass = (act) => (held ? held.push(act) : act())
    sockets.add(from)
    from.on('error', () => {})
    from.on('data', (chunk) => pass(() => to.write(chunk)))
    from.on('close', () => {
      sockets.delete(from)
      pass(() => to.end())
    })
  }

  const server = createServer({ noDelay: true }, (near) => {
    if (isCut) return near.destroy()
    const far = connect({ host: '127.0.0.1', port: targetPort, noDelay: true })
    relay(near, far)
    relay(far, near)
  })
  await once(server.listen(0, '127.0.0.1').unref(), 'listening')

  return {
    port: server.address().port,
    cut() {
      isCut = true
      for (const socket of sockets) socket.destroy()
    },
    stall: () => void (held = []),
    mend() {
      const late = held ?? []
      held = undefined
      isCut = false
      for (const act of late) act()
    },
  }
}
