import path from 'node:path';
import { findEdits } from '../../../lib/changes/edits.js';
import type { Searched } from '../../../lib/races/gate.js';
import { OutOfTime } from '../../../lib/races/lab.js';
import type { Replay } from '../../../lib/races/search.js';
import type { Reach } from '../../../lib/repairs/candidates.js';
import type { Draft } from '../../../lib/repairs/draft.js';
import type { RepairLab } from '../../../lib/repairs/mend.js';
import type { BurnInResult } from '../../../lib/results/burn-in-result.js';
import { firstLine } from '../../../lib/results/error-signature.js';
import type { Result } from '../../../lib/results/result.js';
import type { TestRef } from '../../../lib/results/test-ref.js';
import { testName } from '../../../lib/results/words.js';
import type { PackedRunBag } from '../../../lib/testing/bags/run-bag.js';
import type { Call } from '../../call/call.js';
import type { TestbedPlan } from '../../lanes/testbed.js';
import type { Selection } from '../../playwright/channels/run-channel.js';
import { toPlaywrightFilter } from '../../playwright/start/filters.js';
import { withDraft } from '../../playwright/start/with-draft.js';
import { burn } from '../burn-in/burn-in.js';
import type { FixPlan } from './plan-races.js';
import { searchSuite } from './search-suite.js';
import type { SuiteFiles } from './suite-files.js';

/** What the labs of all tests share. `call` is that of the mending as a whole. */
export interface Workshop {
  plan: FixPlan;
  bag: PackedRunBag;
  call: Call;
  files: SuiteFiles;
  signal: AbortSignal;
}

/** Tries drafts on one test. Each trial has a stage and lanes of its own, since Playwright loads a file only once. */
export class RealRepairLab implements RepairLab {
  readonly #shop: Workshop;
  readonly #test: TestRef;

  constructor(shop: Workshop, test: TestRef) {
    this.#shop = shop;
    this.#test = test;
  }

  open(files: string[]): Promise<Reach> {
    return this.#shop.files.open([...files, this.#test.file]);
  }

  async search(draft: Draft, replays: Replay[], doing: string): Promise<Searched | string> {
    const { plan, bag, call, files } = this.#shop;
    const { id, file } = this.#test;
    const { marginMs, suite } = plan;
    call.emit({ type: 'repair', test: this.#test, name: doing });
    const args = [toPlaywrightFilter(files.pathOf(file), suite.workspace.cwd), ...suite.args];
    const { searched, result } = await this.#under(draft, { ...suite, args, lanes: 1 }, (own) =>
      searchSuite({ ...own, marginMs }, bag, (test) => (test.id === id ? { marginMs, replays } : undefined)),
    );
    return troubleIn(result) ?? searched.get(id) ?? 'the test is then no longer in the suite.';
  }

  async findHarm(draft: Draft, before: Draft): Promise<string | undefined> {
    const { files, call } = this.#shop;
    call.emit({ type: 'repair', test: this.#test, name: 'the other tests that use the edited code' });
    const edited = draft.changesSince(before).map(({ before, after }) => {
      const [was, is] = [before, after].map(({ text }) => text.replace(/^\uFEFF/, ''));
      return { file: files.pathOf(after.file), isNew: false, edits: findEdits(was, is ?? '', after.file) };
    });
    const { root } = path.parse(files.pathOf('.'));
    const changes = { since: 'the repair', root, ignored: [], files: edited, mayFindNone: true };
    const now = await this.#runOnce(draft, { changes });
    const failing = now.tests.filter(({ verdict }) => verdict !== 'stable' && verdict !== 'skipped');
    if (troubleIn(now) || failing.length === 0) return troubleIn(now);
    const earlier = await this.#runOnce(before, { only: now.tests.map(({ id }) => id) });
    const failedAnyway = earlier.tests.filter(({ failures }) => failures > 0).map(({ id }) => id);
    const harmed = failing.find(({ id }) => id === this.#test.id || !failedAnyway.includes(id));
    return troubleIn(earlier) ?? (harmed && `${testName(harmed)} then fails.`);
  }

  async #runOnce(draft: Draft, selection: Selection): Promise<BurnInResult> {
    const { plan, bag } = this.#shop;
    return (await this.#under(draft, { ...plan.suite, selection }, (own) => burn(own, bag))).result;
  }

  /** A trial tells the caller nothing, and keeps no record. */
  async #under<Plan extends TestbedPlan, Value>(
    draft: Draft,
    plan: Plan,
    work: (plan: Plan) => Promise<Value>,
  ): Promise<Value> {
    const { call, files, signal } = this.#shop;
    const texts = [...draft.edited].map(([file, { text }]): [string, string] => [files.pathOf(file), text]);
    const controls = { signal, forceSignal: plan.controls.forceSignal };
    const value = await withDraft(plan.workspace, texts, (workspace) => work({ ...plan, workspace, controls }));
    if (call.isStopping) throw new OutOfTime();
    return value;
  }
}

function troubleIn({ errors, doubts = [] }: Result<unknown>): string | undefined {
  const [trouble] = [...errors.map(({ message }) => message), ...doubts];
  return trouble && `that could not be checked: ${firstLine(trouble)}`;
}
