// The curl lines that a script needs. No name goes into them, so nobody's text reaches a shell.
import { instance } from '../../settings.js'

function curl(path: string, token = '$TOKEN', options = ''): string {
  const url = `${instance}secret/${path}`.replaceAll("'", '%27')
  return `curl -fsS -H "Authorization: Bearer ${token}" ${options}'${url}'`
}

export function readCommand(uuid: string, token?: string): string {
  return curl(uuid, token)
}

export function writeCommand(uuid: string, token?: string): string {
  return curl(`${uuid}/contents`, token, '--data-binary @FILE ')
}
