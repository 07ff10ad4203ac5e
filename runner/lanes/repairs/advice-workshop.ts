import { OutOfTime } from '../../../lib/experiments/inquiry.js';
import type { Call } from '../../call/call.js';
import type { Usage } from '../../playwright/channels/run-channel.js';
import { listSuite } from '../../playwright/start/list-suite.js';
import type { LaneQueue } from '../experiments/lane-queue.js';
import { troubleIn } from './draft-lanes.js';
import { SuiteFiles } from './suite-files.js';
import { argsForUsers, usersSelection, type Workshop } from './workshop.js';

/** Advice is not worth more runs of other tests than about two searches take. */
const MAX_USERS = 25;
const TRY_FIX = '`kiln races --fix --dry-run` looks at them all.';

/** The stage of a search that is underway. Advice runs no test that the user has not selected, and no set-up again. */
export class AdviceWorkshop implements Workshop {
  readonly call: Call;
  readonly files: SuiteFiles;
  readonly #queue: LaneQueue;
  readonly #usages = new Map<string, Promise<Usage | string>>();

  constructor(queue: LaneQueue) {
    this.#queue = queue;
    this.call = queue.testbed.call;
    this.files = new SuiteFiles(queue.testbed.plan.workspace);
  }

  usageOf(file: string): Promise<Usage | string> {
    const usage = this.#usages.get(file) ?? this.#list(file);
    this.#usages.set(file, usage);
    return usage;
  }

  async withStage<Value>(ids: string[], work: (queue: LaneQueue) => Promise<Value>): Promise<Value | string> {
    const selected = new Set(this.#queue.testbed.units.flatMap(({ tests }) => tests.map(({ id }) => id)));
    if (ids.some((id) => !selected.has(id))) return `tests that are not selected may reach it too. ${TRY_FIX}`;
    return ids.length > MAX_USERS ? `${ids.length} other tests may reach it. ${TRY_FIX}` : work(this.#queue);
  }

  async trySetUp(): Promise<string> {
    return `set-up may reach it, as tests do. ${TRY_FIX}`;
  }

  async #list(file: string): Promise<Usage | string> {
    const { plan, units } = this.#queue.testbed;
    const [absolute, stop] = [this.files.pathOf(file), new AbortController()];
    const isSpec = units.some(({ tests }) => tests.some((test) => test.file === file));
    const args = argsForUsers(plan, [absolute], isSpec);
    const forget = this.call.onStop(() => stop.abort());
    const selection = usersSelection([absolute]);
    const { result, usage } = await listSuite({ ...plan, args, selection, controls: { signal: stop.signal } });
    forget();
    if (this.call.isStopping) throw new OutOfTime();
    return troubleIn(result) ?? usage ?? 'Kiln could not list the tests that may reach it.';
  }
}
