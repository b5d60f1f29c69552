// What the vault answers with. Pages import only the types, so that TypeBox stays out of their bundles.
import Type, { type Static, type TInteger, type TString, type TUnsafe } from 'typebox'

/** A list of types, since for a union the server's serializer would validate each value to pick a branch. */
const nullable = <Schema extends TInteger | TString>(schema: Schema): TUnsafe<Static<Schema> | null> =>
  Type.Unsafe({ ...schema, type: [schema.type, 'null'] })
const id = Type.Integer()
const text = Type.String()
const flag = Type.Boolean()
const time = Type.String({ description: 'RFC 3339' })

export const Entry = Type.Object({
  secretId: id,
  uuid: text,
  /** Null once its safe has been deleted. Only admins see such an entry. */
  safeId: nullable(id),
  safeName: nullable(text),
  deviceName: text,
  deviceCategory: text,
  userName: text,
  /** Empty unless the value is a file. */
  fileName: text,
  /** Null when they cannot be read, as while the vault is locked. */
  notes: nullable(text),
  /** Bytes of the value; null while it is unset. */
  size: nullable(Type.Integer()),
  /** Counts the values it has had; 0 while unset. */
  version: Type.Integer(),
  createdAt: time,
  updatedAt: time,
})
export type Entry = Static<typeof Entry>

export const EntryWithValue = Type.Object({
  ...Entry.properties,
  /** Null if the value is unset, or is not UTF-8. */
  secretValue: nullable(text),
  /** Present only if the value is not UTF-8. */
  secretValueBase64: Type.Optional(text),
})
export type EntryWithValue = Static<typeof EntryWithValue>

export const Version = Type.Object({
  version: Type.Integer(),
  size: Type.Integer(),
  current: flag,
  createdAt: time,
  /** A user's name, or a token's uuid. */
  createdBy: text,
})
export type Version = Static<typeof Version>

export const Safe = Type.Object({ safeId: id, safeName: text })
export type Safe = Static<typeof Safe>

export const OwnSafe = Type.Object({ ...Safe.properties, canWrite: flag })
export type OwnSafe = Static<typeof OwnSafe>

export const Group = Type.Object({ groupId: id, groupName: text, admin: flag, ldapGroup: flag, ldapDn: text })
export type Group = Static<typeof Group>

export const Role = Type.Object({
  roleId: id,
  roleName: text,
  readOnly: flag,
  admin: flag,
  ldapGroup: text,
  groupId: id,
  safeId: nullable(id),
})
export type Role = Static<typeof Role>

export const User = Type.Object({
  userId: id,
  userName: text,
  groupId: id,
  groupName: text,
  /** The user's own flag. Their group may make them an admin too. */
  admin: flag,
  groupAdmin: flag,
  ldapUser: flag,
  /** Came in through a directory group, which sets their group at every login. */
  ldapMapped: flag,
})
export type User = Static<typeof User>

export const Me = Type.Object({
  ...User.properties,
  /** By their own flag or by their group's. */
  admin: flag,
  /** When this login ends. */
  expiresAt: time,
  locked: flag,
  /** False until the first unlock, which sets the key. */
  keySet: flag,
  safes: Type.Array(OwnSafe),
})
export type Me = Static<typeof Me>

export const Login = Type.Object({ access_token: text, expiresAt: time })
export type Login = Static<typeof Login>

export const Permission = Type.Object({
  permissionId: id,
  description: text,
  safeId: id,
  safeName: text,
  userId: nullable(id),
  userName: nullable(text),
  groupId: nullable(id),
  groupName: nullable(text),
  readOnly: flag,
})
export type Permission = Static<typeof Permission>

export const Token = Type.Object({
  uuid: text,
  superuser: flag,
  notes: text,
  /** Empty means any address. */
  allowedSubnets: Type.Array(text),
  createdAt: time,
  expiresAt: nullable(time),
  usedAt: nullable(time),
})
export type Token = Static<typeof Token>

/** The only reply that ever holds the token itself. */
export const NewToken = Type.Object({ ...Token.properties, token: text })
export type NewToken = Static<typeof NewToken>

export const Grant = Type.Object({
  /** The uuids of the token and of the entry. */
  token: text,
  secret: text,
  deviceName: text,
  deviceCategory: text,
  canRead: flag,
  canWrite: flag,
})
export type Grant = Static<typeof Grant>

export const Outcome = Type.Enum(['success', 'refused', 'failed'], {
  description: 'one of success, refused and failed',
})

export const AuditEvent = Type.Object({
  eventId: id,
  time,
  actorType: Type.Enum(['user', 'token', 'anonymous', 'operator']),
  /** A user's name, a token's uuid, or empty. */
  actor: text,
  address: text,
  /** One of `AUDIT_ACTIONS`. */
  action: text,
  /** The name of what was acted on, as it was then. */
  target: text,
  /** The uuid of an entry or a token, or the number of anything else. */
  targetId: text,
  outcome: Outcome,
  /** What was changed, or why it was refused. */
  detail: text,
})
export type AuditEvent = Static<typeof AuditEvent>
