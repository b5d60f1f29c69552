export { ReadonceError, type ErrorCode, type ErrorDetails } from './errors.js'
