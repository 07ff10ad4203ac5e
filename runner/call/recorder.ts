import { randomBytes } from 'node:crypto';
import { type Contents, HISTORY_VERSION, type HistoryRecord, type Revision } from '../../lib/history/record.js';
import { addRecords, type Retention } from '../../lib/history/store.js';
import { messageOf } from '../../lib/kiln-error.js';
import { readRevision } from './revision.js';

/** Adds one run to the history. Make it as the run starts, which is when it notes the time and asks git. */
export class Recorder {
  readonly #configDir: string;
  readonly #startedAt = new Date().toISOString();
  readonly #keepRuns: number | undefined;
  #refusal: string | undefined;
  readonly #revision: Promise<Revision> | undefined;

  constructor(configDir: string, env: NodeJS.ProcessEnv, history: boolean | Retention = true) {
    this.#configDir = configDir;
    this.#keepRuns = typeof history === 'object' ? history.keepRuns : undefined;
    const onRefusal = (said: string): void => {
      this.#refusal = `This run is in the history without its commit, because git says: ${said}`;
    };
    this.#revision = history ? readRevision(configDir, env, onRefusal) : undefined;
  }

  /** `warn` hears if it could not. The tests' results stand either way. */
  async save(contents: Contents, warn: (message: string) => void): Promise<void> {
    const revision = await this.#revision;
    if (!revision || contents.files.length === 0) return;
    const id = randomBytes(10).toString('hex');
    const record: HistoryRecord = {
      version: HISTORY_VERSION,
      id,
      startedAt: this.#startedAt,
      ...revision,
      ...contents,
    };
    await addRecords(this.#configDir, [record], this.#keepRuns).then(
      () => this.#refusal && warn(this.#refusal),
      (error: unknown) => warn(`This run is not in the history: ${messageOf(error)}`),
    );
  }
}
