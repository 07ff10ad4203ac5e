import { randomBytes } from 'node:crypto';

/** 80 random bits, which need no counter to be shared between workers, lanes or machines. Lower-case letters and digits. */
export function uniqueId(prefix = 'id'): string {
  return `${prefix}-${BigInt(`0x${randomBytes(10).toString('hex')}`)
    .toString(36)
    .padStart(16, '0')}`;
}

/** At a domain that is reserved for examples, unless you give one. */
export function uniqueEmail(domain = 'example.com'): string {
  return `${uniqueId('user')}@${domain}`;
}
