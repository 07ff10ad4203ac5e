import { randomBytes } from 'node:crypto';
import { type Contents, HISTORY_VERSION, type Revision } from '../../lib/history/record.js';
import { addRecords } from '../../lib/history/store.js';
import { messageOf } from '../../lib/kiln-error.js';
import type { ExecutionOptions } from '../options/options.js';
import type { Environment } from '../playwright/messages.js';
import { readRevision } from './revision.js';

/** Adds one run to the history. Make it as the run starts, which is when it notes the time and asks git. */
export class Recorder {
  readonly #configDir: string;
  readonly #startedAt = new Date().toISOString();
  readonly #keepRuns: number | undefined;
  #refusal: string | undefined;
  readonly #revision: Promise<Revision> | undefined;

  constructor(configDir: string, env: Environment, history: ExecutionOptions['history'] = true) {
    this.#configDir = configDir;
    this.#keepRuns = typeof history === 'object' ? history.keepRuns : undefined;
    const onRefusal = (said: string): void => {
      this.#refusal = `This run is in the history without its commit, because git says: ${said}`;
    };
    this.#revision = history ? readRevision(configDir, env, onRefusal) : undefined;
  }

  /** Resolves to a notice if it could not. The tests' results stand either way. */
  async save(contents: Contents): Promise<string | undefined> {
    const revision = await this.#revision;
    if (!revision || contents.files.length === 0) return undefined;
    const id = randomBytes(10).toString('hex');
    try {
      await addRecords(
        this.#configDir,
        [{ version: HISTORY_VERSION, id, startedAt: this.#startedAt, ...revision, ...contents }],
        this.#keepRuns,
      );
      return this.#refusal;
    } catch (error) {
      return `This run is not in the history: ${messageOf(error)}`;
    }
  }
}

/** A shard that will be merged leaves the record to the merge. */
export function historyOf({ history, shardOut }: ExecutionOptions): ExecutionOptions['history'] {
  return shardOut ? false : history;
}
