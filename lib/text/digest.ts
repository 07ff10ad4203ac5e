import { createHash } from 'node:crypto';

/** A short name for a text, the same on every machine. Stored ids are made with it, so it must never change. */
export function digest(text: string, length = 20): string {
  return createHash('sha256').update(text).digest('hex').slice(0, length);
}
