import { isSourceFile } from '../../../lib/changes/syntax.js';
import type { Lab } from '../../../lib/experiments/inquiry.js';
import { failed, type Variation } from '../../../lib/experiments/log.js';
import { predecessorsOf, type Runnable } from '../../../lib/experiments/runnables.js';
import { describeSearch } from '../../../lib/output/words/searched-test.js';
import type { Searched } from '../../../lib/races/gate.js';
import { type Replay, searchOf } from '../../../lib/races/search.js';
import { searchVerdictOf } from '../../../lib/races/verdict.js';
import type { Reach } from '../../../lib/repairs/candidates.js';
import type { Draft } from '../../../lib/repairs/draft.js';
import { type RepairLab, type Seen, TOO_MANY_USERS, type Watched } from '../../../lib/repairs/lab.js';
import type { Lead } from '../../../lib/repairs/lead.js';
import { type Reading, refusalIn, STRANGE_VALUE, strangeValueIn } from '../../../lib/repairs/reading.js';
import { type Line, nameOfLine } from '../../../lib/repairs/repair.js';
import { usersOf } from '../../../lib/repairs/users.js';
import type { TestRef } from '../../../lib/results/test-ref.js';
import { testName } from '../../../lib/results/words.js';
import { type RaceStress, WATCHED } from '../../../lib/stress/stress.js';
import type { Trace } from '../../../lib/stress/trace.js';
import { type DraftResult, hasFailed, type LabWork, type Once, runEachOnce, withDraftLab } from './draft-lanes.js';
import { viewStep } from './view-step.js';
import type { Workshop } from './workshop.js';

/** One for each try. With no delay at all, a value on the way may be gone before it is read. */
const TIMES_TO_READ_MS = [30, 60];
const MAX_QUOTE = 200;

/** The tests that may reach some lines. */
export interface Users {
  ids: string[];
  /** Their specs, and what those import. */
  files: string[];
  includeSetUp: boolean;
}

/** Tries drafts on one racy test, and on the others that use the same code. */
export class RealRepairLab implements RepairLab {
  readonly #shop: Workshop;
  readonly #test: TestRef;
  readonly #marginMs: number;
  /** The traces of the other tests, for each draft with which they have passed. */
  readonly #passedWith = new WeakMap<Draft, Trace[]>();
  readonly #announce: (name: string) => void;

  /** Without a margin it serves advice, which searches nothing and announces nothing. */
  constructor(shop: Workshop, test: TestRef, marginMs?: number) {
    this.#shop = shop;
    this.#test = test;
    this.#marginMs = marginMs ?? 0;
    this.#announce = (name) => marginMs === undefined || shop.call.emit({ type: 'repair', test, name });
  }

  open(files: string[]): Promise<Reach> {
    return this.#shop.files.open([...files, this.#test.file]);
  }

  async openUsersOf(line: Line): Promise<string[] | string> {
    const users = await this.usersOf([line]);
    if (typeof users === 'string') return users;
    if (!users.files.includes(this.#test.file))
      return `Kiln cannot tell which tests use ${line.file}, since this one does not import it.`;
    for (const file of users.files) this.#shop.files.read(file);
    return users.files;
  }

  async usersOf(lines: Line[]): Promise<Users | string> {
    const { files } = this.#shop;
    const [ids, used] = [new Set([this.#test.id]), new Set<string>()];
    let includeSetUp = false;
    for (const { file, line } of lines) {
      const [usage, code] = [await this.#shop.usageOf(file), files.untouched.get(file)];
      if (typeof usage === 'string') return usage;
      includeSetUp ||= usage.inSetUp.includes(files.pathOf(file));
      for (const spec of code ? usersOf(line, code, files.pathOf(file), usage.specs) : []) {
        for (const { id } of spec.tests) ids.add(id);
        for (const each of [spec.file, ...spec.imports].filter(isSourceFile)) used.add(files.nameOf(each));
      }
    }
    return { ids: [...ids], files: [...used], includeSetUp };
  }

  async watch(probe: Draft, before: Draft, line: Line, stress: RaceStress | undefined): Promise<Watched | string> {
    // Where the other tests cannot be run, there is no point in running this one.
    const users = await this.usersOf([line]);
    const refusal =
      typeof users === 'string'
        ? users
        : await this.#shop.withStage(
            users.ids.filter((id) => id !== this.#test.id),
            async () => {},
          );
    if (refusal) return refusal;
    const doing = `whether ${nameOfLine(line)} would pass too early, before the action that it checks`;
    const own = await this.#onLab(probe, doing, (lab, runnable, suite) =>
      runToItsEnd(lab, predecessorsOf(suite, runnable), stress),
    );
    if (typeof own === 'string') return own;
    if (refusalIn(own.readings, [])) return { own: own.readings, others: [] };
    if (!own.value) return 'the test does not pass while Kiln watches that line.';
    const strange = stress && (await this.#strangeValue(probe, line, stress, own.readings));
    if (strange) return strange;
    // A test that is racy itself may fail here by chance.
    let others = await this.#runUsers(probe, before, [line]);
    if (typeof others !== 'string' && others.harmed) others = await this.#runUsers(probe, before, [line]);
    if (typeof others === 'string') return others;
    if (others.harmed) return `${testName(others.harmed)} fails while Kiln watches that line.`;
    return { own: own.readings, others: others.readings };
  }

  async view(draft: Draft, stress: Lead['stress']): Promise<Seen | string> {
    const done = await this.#onLab(draft, `what ${stress.views.step} could wait for`, (lab, own, suite) =>
      viewStep(lab, stress, predecessorsOf(suite, own)),
    );
    return typeof done === 'string' ? done : done.value;
  }

  async search(draft: Draft, replays: Replay[], doing: string): Promise<Searched | string> {
    const plan = { marginMs: this.#marginMs, replays, isMendedNext: true };
    const done = await this.#onLab(draft, doing, (lab, own, suite) => searchOf(own, suite, plan).conduct(lab));
    if (typeof done === 'string') return done;
    const search = searchVerdictOf(done.value, plan);
    return { test: describeSearch(this.#test, search), search };
  }

  async runUsers(draft: Draft, before: Draft, lines: Line[], limit = Infinity): Promise<Trace[] | string> {
    const known = this.#passedWith.get(draft);
    if (known && lines.length === 1) return known;
    const users = await this.usersOf(lines);
    if (typeof users !== 'string' && users.ids.length > limit + 1) return TOO_MANY_USERS;
    const done = await this.#runUsers(draft, before, lines);
    if (typeof done === 'string') return done;
    if (done.harmed) return `${testName(done.harmed)} then fails.`;
    this.#passedWith.set(draft, done.traces);
    return done.traces;
  }

  /** A sentence, if the check reads something under the delay that it does not in a run that is all but on time. */
  async #strangeValue(probe: Draft, line: Line, stress: RaceStress, late: Reading[]): Promise<string | undefined> {
    const onTime: Reading[] = [];
    for (const delayMs of TIMES_TO_READ_MS) {
      if (strangeValueIn(late, onTime) === undefined) break;
      const slight = { ...stress, delayMs: Math.min(delayMs, stress.delayMs) };
      const done = await this.#onLab(probe, `what ${nameOfLine(line)} reads on time`, (lab, runnable, suite) =>
        runToItsEnd(lab, predecessorsOf(suite, runnable), slight),
      );
      if (typeof done === 'string') return done;
      onTime.push(...done.readings);
    }
    const value = strangeValueIn(late, onTime)?.slice(0, MAX_QUOTE);
    return value && `under the delay it reads ${value}, ${STRANGE_VALUE}`;
  }

  /** `harmed` passes with the earlier draft, and not with this one. */
  async #runUsers(
    draft: Draft,
    before: Draft,
    lines: Line[],
  ): Promise<{ harmed?: TestRef; traces: Trace[]; readings: Reading[] } | string> {
    const users = await this.usersOf(lines);
    if (typeof users === 'string') return users;
    const ids = users.ids.filter((id) => id !== this.#test.id);
    if (ids.length > 0 || users.includeSetUp) this.#announce('the other tests that use the edited code');
    const inSetUp = users.includeSetUp ? await this.#shop.trySetUp(this.#shop.files.textsOf(draft)) : [];
    if (typeof inSetUp === 'string') return inSetUp;
    const now = await this.#runEachOnce(ids, draft);
    if (typeof now === 'string') return now;
    const failing = now.value.filter(hasFailed).map(({ test }) => test.id);
    const earlier = await this.#runEachOnce(failing, before);
    if (typeof earlier === 'string') return earlier;
    return {
      harmed: earlier.value.find((once) => !hasFailed(once))?.test,
      traces: now.value.flatMap(({ trace }) => trace ?? []),
      readings: [...inSetUp, ...now.readings],
    };
  }

  async #runEachOnce(ids: string[], draft: Draft): Promise<DraftResult<Once[]>> {
    if (ids.length === 0) return { value: [], readings: [] };
    return this.#shop.withStage(ids, (queue) => runEachOnce(queue, ids, this.#shop.files.textsOf(draft)));
  }

  #onLab<Value>(draft: Draft, doing: string, work: LabWork<Value>): Promise<DraftResult<Value>> {
    const { files } = this.#shop;
    const announced: LabWork<Value> = (...args) => {
      this.#announce(doing);
      return work(...args);
    };
    return this.#shop.withStage([], (queue) => withDraftLab(queue, this.#test, files.textsOf(draft), announced));
  }
}

/** Whether it passed. Its delay may also lose another race, and it may come to the line again after that. */
async function runToItsEnd(lab: Lab, after: Runnable[], stress = WATCHED): Promise<boolean> {
  const variations: Variation[] = [{ stress }, { stress: WATCHED }, { stress: WATCHED, after }];
  for (const variation of variations) {
    const place = { maxDepth: 0, mayShareWorker: false, mayFollowFailure: false };
    const seen = await lab.run({ phase: 'observe', side: 'check', variation, ...place });
    if (seen && !failed(seen)) return true;
  }
  return false;
}
