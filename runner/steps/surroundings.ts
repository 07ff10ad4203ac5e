import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Surroundings } from '../../lib/output/html/parts.js';

/** Beyond this, a page is slow to open and to keep as an artifact. */
const MAX_IMAGE_BYTES = 20_000_000;
const SIGNATURES = { 'image/png': '89504e47', 'image/jpeg': 'ffd8ff' };

export function surroundingsIn(cwd: string): Surroundings {
  let room = MAX_IMAGE_BYTES;
  const imageOf = (file: string): string | undefined => {
    try {
      if (statSync(file).size > room) return undefined;
      const bytes = readFileSync(file);
      // A result may come from elsewhere, and must not get just any file into a page that is passed on.
      const [type] =
        Object.entries(SIGNATURES).find(([, start]) => bytes.toString('hex', 0, 4).startsWith(start)) ?? [];
      room -= bytes.length;
      return type && `data:${type};base64,${bytes.toString('base64')}`;
    } catch {
      return undefined;
    }
  };
  return { imageOf, showPath: (file) => path.relative(cwd, file), now: new Date() };
}
