import { randomBytes } from 'node:crypto';
import { mkdir, readFile, realpath, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { markInUse } from '../../../lib/files/in-use.js';
import { makeKilnFolder } from '../../../lib/files/kiln-folder.js';
import type { Reading } from '../../../lib/repairs/reading.js';

/** Texts in place of saved files, by absolute paths. With `null`, a folder does not list that file. */
export type Texts = [file: string, text: string | null][];

/**
 * Does some work with the variables that make a Playwright see these texts, beyond those of `env`. `readings` are what
 * any probe in them saw.
 */
export function withDraft<Value>(
  { configDir, env }: { configDir: string; env: NodeJS.ProcessEnv },
  texts: Texts,
  work: (added: Record<string, string>) => Promise<Value>,
): Promise<{ value: Value; readings: Reading[] }> {
  return withFolder(configDir, async (folder) => {
    const real = await Promise.all(texts.map(async ([file, text]) => [await realpath(file).catch(() => file), text]));
    await writeFile(path.join(folder, 'texts.json'), JSON.stringify([...texts, ...real]));
    const preload = `--require ${JSON.stringify(require.resolve('../private/draft-preload.js'))}`;
    // Playwright keeps one compiled form of a file, and would remove that of a draft which another lane is running.
    const cache = path.join(folder, 'cache');
    const value = await work({
      NODE_OPTIONS: `${env.NODE_OPTIONS ?? ''} ${preload}`.trim(),
      KILN_DRAFT: folder,
      PWTEST_CACHE_DIR: cache,
      PLAYWRIGHT_TRANSFORM_CACHE_DIR: cache,
    });
    const lines = await readFile(path.join(folder, 'readings.jsonl'), 'utf8').catch(() => '');
    return {
      value,
      readings: lines
        .split('\n')
        .slice(0, -1)
        .map((line): Reading => JSON.parse(line)),
    };
  });
}

/** A folder under `.kiln/` that goes when the work ends, or with the next call if this process is killed. */
async function withFolder<Value>(configDir: string, work: (folder: string) => Promise<Value>): Promise<Value> {
  const folder = path.join(await makeKilnFolder(configDir, 'drafts'), randomBytes(6).toString('hex'));
  const unmark = await markInUse(folder);
  try {
    await mkdir(folder);
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 2 });
    await unmark();
  }
}
