/** Leads to loopback, but is not a secure context: the browser withholds Web Crypto and the clipboard. */
export const INTRANET_HOST = 'intranet.test'

/** The browser talks to the tests' own servers and to nothing else. */
export const CHROMIUM_ARGS = [
  `--host-resolver-rules=MAP ${INTRANET_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost`,
  '--no-proxy-server',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--disable-sync',
  '--no-pings',
]
