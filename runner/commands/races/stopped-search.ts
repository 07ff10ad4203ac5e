// What a search that was stopped leaves for `resume`: each test's runs, and the state of the code that they ran.
import { rm } from 'node:fs/promises';
import path from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import type { Log } from '../../../lib/experiments/log.js';
import { makeKilnFolder } from '../../../lib/files/kiln-folder.js';
import { readJson } from '../../../lib/files/read-json.js';
import { messageOf } from '../../../lib/kiln-error.js';
import {
  isStoredSearch,
  STORED_VERSION,
  type StoredRun,
  type StoredSearch,
  toStoredRuns,
} from '../../../lib/races/stored-search.js';
import { type CodeState, readCodeState } from '../../call/code-state.js';
import type { RacePlan } from './plan-races.js';

const SHOWN_FILES = 3;

export class StoppedSearch {
  readonly #configDir: string;
  readonly #file: string;
  readonly #now: Pick<StoredSearch, 'terms' | 'code'>;
  readonly #stored: unknown;

  /** The code is read now, since it may be edited during the search. */
  static async open({ workspace, marginMs, shard, invocation, reports }: RacePlan): Promise<StoppedSearch> {
    const { cwd, configDir, configFile, env } = workspace;
    const name = shard ? `races-${shard.current}-of-${shard.total}.json` : 'races.json';
    const file = path.join(configDir, '.kiln', 'stopped', name);
    const ownPage = reports.html ? [path.resolve(cwd, reports.html)] : [];
    const [stored, code] = await Promise.all([readJson(file), readCodeState(configDir, env, ownPage)]);
    const terms = [path.basename(configFile), `--margin=${marginMs}`, ...invocation.flags].join(' ');
    return new StoppedSearch(configDir, file, { terms, code }, stored);
  }

  private constructor(configDir: string, file: string, now: { terms: string; code: CodeState }, stored: unknown) {
    [this.#configDir, this.#file, this.#now, this.#stored] = [configDir, file, now, stored];
  }

  /** By test, the runs to go on from. */
  resume(tell: (notice: string) => void): Map<string, StoredRun[]> {
    const tests = this.#earlier();
    if (typeof tests === 'string') tell(`${tests}, so this search starts over.`);
    else tell('This search goes on from the one that was stopped, whose runs count as its own.');
    return new Map(typeof tests === 'string' ? [] : Object.entries(tests));
  }

  /** Keeps these logs if any has not ended, and otherwise lets go of their tests. Those of other tests stay. */
  async save(logs: Map<string, Log>, secrets: NodeJS.ProcessEnv, tell: (notice: string) => void): Promise<void> {
    const isStopped = [...logs.values()].some((log) => log.all('ended').length === 0);
    if (!isStopped && this.#stored === undefined) return;
    const earlier = this.#earlier();
    const others = Object.entries(typeof earlier === 'string' ? {} : earlier).filter(([id]) => !logs.has(id));
    const own = isStopped ? [...logs].map(([id, log]) => [id, toStoredRuns(log, secrets)] as const) : [];
    const stored: StoredSearch = {
      version: STORED_VERSION,
      ...this.#now,
      tests: Object.fromEntries([...others, ...own]),
    };
    try {
      if (others.length + own.length === 0) return await rm(this.#file, { force: true });
      await makeKilnFolder(this.#configDir, 'stopped');
      await writeFileAtomic(this.#file, JSON.stringify(stored));
    } catch (error) {
      tell(`\`resume\` will not know of this search: ${messageOf(error)}`);
    }
  }

  /** Or why there is nothing to go on from. */
  #earlier(): StoredSearch['tests'] | string {
    const stored = this.#stored;
    if (stored === undefined) return 'No stopped search is on record';
    if (!isStoredSearch(stored)) return 'The record of the stopped search is damaged, or from another version of Kiln';
    if (stored.terms !== this.#now.terms) return `The search that was stopped had other options (${stored.terms})`;
    const [then, now] = [stored.code, this.#now.code];
    const changed = Object.keys({ ...then, ...now }).filter((name) => then[name] !== now[name]);
    if (changed.length === 0) return stored.tests;
    const more = changed.length > SHOWN_FILES ? ` and ${changed.length - SHOWN_FILES} more` : '';
    return `The code has changed since the search was stopped (${changed.slice(0, SHOWN_FILES).join(', ')}${more})`;
  }
}
