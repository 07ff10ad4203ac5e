import { randomBytes } from 'node:crypto';
import { mkdir, mkdtemp, readdir, rename, rm, rmdir, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { LimitFunction } from 'p-limit' with { 'resolution-mode': 'import' };
import { markInUse } from '../../lib/files/in-use.js';
import { makeKilnFolder } from '../../lib/files/kiln-folder.js';
import { isInside } from '../../lib/files/paths.js';
import type { Attempt } from '../../lib/results/attempt.js';
import { maskFile } from '../../lib/secrets/files.js';
import { isText } from '../../lib/secrets/mask.js';

const KEEP_MS = 7 * 24 * 60 * 60 * 1000;
const FILE_OPERATIONS = 8;

/** The output folder of one burn-in, which the stage and all lanes share. In the end it holds failures alone. */
export class Artifacts {
  readonly folder: string;
  readonly #release: () => Promise<void>;
  readonly #limit: LimitFunction;
  readonly #ofFailures = new Set<string>();
  readonly #removals = new Set<Promise<unknown>>();

  static async create(configDir: string): Promise<Artifacts> {
    const name = `${new Date().toISOString().slice(0, 19).replace(/[:T]/g, '-')}-${randomBytes(3).toString('hex')}`;
    const [{ folder, release }, { default: pLimit }] = await Promise.all([
      besideConfig(configDir, name).catch(() => inTemporaryFolder(name)),
      import('p-limit'),
    ]);
    return new Artifacts(folder, pLimit(FILE_OPERATIONS), release);
  }

  private constructor(folder: string, limit: LimitFunction, release: () => Promise<void>) {
    this.#release = release;
    this.folder = folder;
    this.#limit = limit;
  }

  /** At once, since traces of thousands of passes would fill a disk before the end. */
  discard(attempt: Attempt): void {
    for (const entry of this.#entriesOf(attempt)) this.#remove(path.join(this.folder, entry));
  }

  noteFailure(attempt: Attempt): void {
    for (const entry of this.#entriesOf(attempt)) this.#ofFailures.add(entry);
  }

  /** A new stage empties the folder, so the files of failures wait beside it meanwhile. */
  async keepThrough<Value>(staging: () => Promise<Value>): Promise<Value> {
    if (this.#ofFailures.size === 0) return staging();
    const aside = `${this.folder}-aside`;
    const move = async (from: string, to: string): Promise<void> => {
      await mkdir(to, { recursive: true }).catch(() => {});
      for (const entry of this.#ofFailures) await rename(path.join(from, entry), path.join(to, entry)).catch(() => {});
    };
    await move(this.folder, aside);
    try {
      return await staging();
    } finally {
      await move(aside, this.folder);
      await rm(aside, { recursive: true, force: true }).catch(() => {});
    }
  }

  /** Removes all but these attempts' files, and what burn-ins of more than a week ago have left. The texts among them are masked. */
  async keepOnly(attempts: Attempt[]): Promise<void> {
    const kept = new Set(attempts.flatMap((attempt) => this.#entriesOf(attempt)));
    if (kept.size === 0) this.#remove(this.folder);
    else for (const entry of await entriesIn(this.folder)) if (!kept.has(path.basename(entry))) this.#remove(entry);
    for (const other of await entriesIn(path.dirname(this.folder))) {
      const stats = await stat(other).catch(() => undefined);
      if (stats && Date.now() - stats.mtimeMs > KEEP_MS) this.#remove(other);
    }
    const texts = attempts.flatMap(({ attachments }) =>
      attachments.flatMap(({ path: file, contentType }) =>
        file && isInside(this.folder, file) && isText(contentType) ? [file] : [],
      ),
    );
    // A test may have removed what it attached.
    await Promise.allSettled([...this.#removals, ...[...new Set(texts)].map((file) => this.#limit(maskFile, file))]);
    await this.#release();
  }

  /** Playwright gives each attempt a folder of its own, directly inside the output folder. */
  #entriesOf({ attachments }: Attempt): string[] {
    const inside = attachments.flatMap((attachment) =>
      attachment.path?.startsWith(this.folder + path.sep) ? [attachment.path] : [],
    );
    return [...new Set(inside.flatMap((file) => path.relative(this.folder, file).split(path.sep).slice(0, 1)))];
  }

  // A file that cannot be removed is no reason to fail a burn-in.
  #remove(target: string): void {
    const removal = this.#limit(() => rm(target, { recursive: true, force: true, maxRetries: 2 }))
      .catch(() => {})
      .finally(() => this.#removals.delete(removal));
    this.#removals.add(removal);
  }
}

interface Place {
  folder: string;
  release(): Promise<void>;
}

async function besideConfig(configDir: string, name: string): Promise<Place> {
  const folder = path.join(await makeKilnFolder(configDir, 'artifacts'), name);
  return { folder, release: await markInUse(folder) };
}

/** For a checkout that cannot be written to. It stays only if it holds a failure. */
async function inTemporaryFolder(name: string): Promise<Place> {
  const parent = await mkdtemp(path.join(tmpdir(), 'kiln-artifacts-'));
  return { folder: path.join(parent, name), release: () => rmdir(parent).catch(() => {}) };
}

async function entriesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch(() => []);
  return names.map((name) => path.join(folder, name));
}
