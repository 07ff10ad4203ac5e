import { readdirSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { parseEnv } from 'node:util';
import { readTextNow } from '../files/read-text.js';
import { secretsInEnvironment } from './find.js';
import { maskBytes } from './mask.js';

/** Those of the `.env` files in this folder, for a command that does not load the config. */
export function secretsInEnvFiles(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => /^\.env(\.|$)/.test(name) && !/example|sample/.test(name));
  return names.flatMap((name) => secretsInEnvironment({ ...parseEnv(readTextNow(path.join(folder, name)) ?? '') }, {}));
}

export async function maskFile(file: string): Promise<void> {
  const bytes = await readFile(file);
  const clean = maskBytes(bytes);
  if (!clean.equals(bytes)) await writeFile(file, clean);
}
