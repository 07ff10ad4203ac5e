import { readText } from './read-text.js';

/** Nothing if the file is missing, cut off or not JSON. */
export function readJson(file: string): Promise<unknown> {
  return readText(file)
    .then((text): unknown => JSON.parse(text ?? ''))
    .catch(() => undefined);
}

/** Whether a stored file has a later format than this Kiln writes. */
export function isNewer(json: unknown, known: number): boolean {
  const { version }: { version?: unknown } = Object(json);
  return typeof version === 'number' && version > known;
}
