import ipaddr from 'ipaddr.js'

const rangeOf = (text: string): string =>
  text.includes('/') ? text : `${text}/${text.includes(':') ? 128 : 32}`

export const isSubnet = (text: string): boolean => ipaddr.isValidCIDR(rangeOf(text))

export function matcherFor(subnets: string[]): (address: string) => boolean {
  const allowed = subnets.map((subnet) => ipaddr.parseCIDR(rangeOf(subnet)))
  return (address) =>
    ipaddr.isValid(address) && ipaddr.subnetMatch(ipaddr.process(address), { allowed }) === 'allowed'
}
