import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { hasCode } from '../kiln-error.js';

/** A file's text, however an editor or a Windows shell saved it. Nothing if there is no such file. */
export async function readText(file: string): Promise<string | undefined> {
  try {
    return decodeText(await readFile(file));
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return undefined;
    throw error;
  }
}

/** The same at once. Nothing if it cannot be read, for whatever reason. */
export function readTextNow(file: string): string | undefined {
  try {
    return decodeText(readFileSync(file));
  } catch {
    return undefined;
  }
}

/**
 * UTF-8 or UTF-16, with or without a byte-order mark. The files Kiln reads start with an ASCII character, so without a
 * mark UTF-16 shows by a zero byte. Bytes in any other encoding come out as U+FFFD.
 */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  return new TextDecoder(isLittle ? 'utf-16le' : isBig ? 'utf-16be' : 'utf-8').decode(bytes);
}
