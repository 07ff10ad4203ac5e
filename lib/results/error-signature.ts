import type { TestError } from './attempt.js';

/** The same for two errors that differ only in ids, ports, counts and timings. */
export function errorSignature({ message, location }: TestError): string {
  const headline = firstLine(message)
    .replace(/\b(?=[a-z_-]*\d)[\w-]+/gi, '#')
    .slice(0, 200);
  return location ? `${location.file}:${location.line} ${headline}` : headline;
}

export function firstLine(message: string): string {
  return message.trim().split(/\r?\n/, 1)[0] ?? '';
}
