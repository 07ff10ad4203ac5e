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
import { type CodeState, readBuildState, readCodeState } from '../../call/code-state.js';
import type { RacePlan } from './plan-races.js';

const SHOWN_FILES = 3;
const GOES_ON =
  'This search goes on from the one that was stopped, whose runs count as its own. The code and its build are the same. Kiln cannot compare a database, the environment or a server elsewhere.';

interface Opened {
  configDir: string;
  file: string;
  stored: unknown;
  /** As the search starts. `build` is read only if there is a stopped search to compare it with. */
  now: Pick<StoredSearch, 'terms' | 'code' | 'build'>;
  readBuild(): Promise<CodeState>;
}

export class StoppedSearch {
  readonly #opened: Opened;

  /** The code is read now, since it may be edited during the search. No server may have started, since it may build. */
  static async open({ workspace, marginMs, shard, invocation, reports }: RacePlan): Promise<StoppedSearch> {
    const { cwd, configDir, configFile, env } = workspace;
    const name = shard ? `races-${shard.current}-of-${shard.total}.json` : 'races.json';
    const file = path.join(configDir, '.kiln', 'stopped', name);
    const ownPage = reports.html ? [path.resolve(cwd, reports.html)] : [];
    const readBuild = (): Promise<CodeState> => readBuildState(configDir, env, ownPage);
    const [stored, code] = await Promise.all([readJson(file), readCodeState(configDir, env, ownPage)]);
    const terms = [path.basename(configFile), `--margin=${marginMs}`, ...invocation.flags].join(' ');
    const build = stored === undefined ? {} : await readBuild();
    return new StoppedSearch({ configDir, file, stored, now: { terms, code, build }, readBuild });
  }

  private constructor(opened: Opened) {
    this.#opened = opened;
  }

  /** By test, the runs to go on from. */
  resume(tell: (notice: string) => void): Map<string, StoredRun[]> {
    const tests = this.#earlier();
    if (typeof tests === 'string') tell(`${tests}, so this search starts over.`);
    else tell(GOES_ON);
    return new Map(typeof tests === 'string' ? [] : Object.entries(tests));
  }

  /** Keeps these logs if any has not ended, and otherwise lets go of their tests. Those of other tests stay. */
  async save(logs: Map<string, Log>, tell: (notice: string) => void): Promise<void> {
    const { configDir, file, now, readBuild } = this.#opened;
    const isStopped = [...logs.values()].some((log) => log.all('ended').length === 0);
    if (!isStopped && this.#opened.stored === undefined) return;
    const earlier = this.#earlier();
    const others = Object.entries(typeof earlier === 'string' ? {} : earlier).filter(([id]) => !logs.has(id));
    const own = isStopped ? [...logs].map(([id, log]) => [id, toStoredRuns(log)] as const) : [];
    const stored: StoredSearch = {
      version: STORED_VERSION,
      ...now,
      // As the servers have left it.
      build: await readBuild(),
      tests: Object.fromEntries([...others, ...own]),
    };
    try {
      if (others.length + own.length === 0) return await rm(file, { force: true });
      await makeKilnFolder(configDir, 'stopped');
      await writeFileAtomic(file, JSON.stringify(stored));
    } catch (error) {
      tell(`\`resume\` will not know of this search: ${messageOf(error)}`);
    }
  }

  /** Or why there is nothing to go on from. */
  #earlier(): StoredSearch['tests'] | string {
    const { stored, now } = this.#opened;
    if (stored === undefined) return 'No stopped search is on record';
    if (!isStoredSearch(stored)) return 'The record of the stopped search is damaged, or from another version of Kiln';
    if (stored.terms !== now.terms) return `The search that was stopped had other options (${stored.terms})`;
    const [before, after]: [CodeState, CodeState] = [
      { ...stored.code, ...stored.build },
      { ...now.code, ...now.build },
    ];
    const changed = Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name]);
    if (changed.length === 0) return stored.tests;
    const more = changed.length > SHOWN_FILES ? ` and ${changed.length - SHOWN_FILES} more` : '';
    return `The code has changed since the search was stopped (${changed.slice(0, SHOWN_FILES).join(', ')}${more})`;
  }
}
