import { OutOfTime } from '../../../lib/experiments/inquiry.js';
import { type FoundRace, failedLineOf, shownThingOf } from '../../../lib/races/found-race.js';
import type { Draft } from '../../../lib/repairs/draft.js';
import { type Mended, Mending } from '../../../lib/repairs/mend.js';
import type { Fix, RaceTest } from '../../../lib/results/race-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import { idOf } from '../../../lib/stress/thing.js';
import { RealRepairLab } from '../../lanes/repairs/real-repair-lab.js';
import type { Workshop } from '../../lanes/repairs/workshop.js';
import type { FixPlan } from './plan-races.js';

const STOPPED = 'Kiln was stopped before it had proved a repair.';

/** Mends tests side by side, each in a draft of its own, and gathers the proved edits into one. */
export class SuiteMending {
  /** All that is proved so far. */
  draft: Draft;
  readonly #shop: Workshop;
  readonly #plan: FixPlan;
  readonly #marginMs: number;
  /** For each repair in `draft`, the tests that use its code. */
  readonly #usersOfKept: string[][] = [];

  constructor(shop: Workshop, plan: FixPlan, marginMs: number) {
    this.draft = shop.files.untouched;
    this.#shop = shop;
    this.#plan = plan;
    this.#marginMs = marginMs;
  }

  /** Tests that fail at one line wait for the first of them, whose repair is likely to be theirs too. */
  async mendAll(tests: RaceTest[], racesOf: (test: RaceTest) => FoundRace[]): Promise<RaceTest[]> {
    const firstAt = new Map<string, Promise<RaceTest>>();
    const all = tests.map(async (test) => {
      if (test.verdict !== 'racy') return test;
      const line = JSON.stringify(racesOf(test).slice(0, 1).map(failedLineOf));
      const done = Promise.resolve(firstAt.get(line)).then(() => this.#mend(test, racesOf(test)));
      if (!firstAt.has(line)) firstAt.set(line, done);
      return done;
    });
    // No trial is left running when one has thrown.
    await Promise.allSettled(all);
    return Promise.all(all);
  }

  async #mend(test: RaceTest, races: FoundRace[]): Promise<RaceTest> {
    const { files, call } = this.#shop;
    const lab = new RealRepairLab(this.#shop, refOf(test), this.#marginMs);
    try {
      while (!call.isStopping) {
        const [start, keptSoFar] = [this.draft, this.#usersOfKept.length];
        const mended = await new Mending(lab, races, files.untouched, start, this.#plan).run();
        const { fix, proved } = mended;
        if (!proved || fix.repairs.length === 0) return this.#resultOf(test, races, mended);
        const users = await lab.usersOf(fix.repairs);
        if (typeof users === 'string') return unmended(test, `No repair was proved: ${users}`);
        // Two edits that one test uses have never run together, so the later is proved again on top of the earlier.
        const isApart = this.#usersOfKept.slice(keptSoFar).every((ids) => !ids.some((id) => users.ids.includes(id)));
        const merged = isApart ? this.draft.mergedWith(proved.draft, start) : undefined;
        if (!merged && this.draft === start) return unmended(test, 'No repair was proved.');
        if (!merged) continue;
        const refusal = this.#plan.dryRun ? undefined : files.save(merged, this.draft);
        if (refusal) return unmended(test, refusal);
        this.draft = merged;
        this.#usersOfKept.push(users.ids);
        return this.#resultOf(test, races, mended, await files.patch(proved.draft, start));
      }
    } catch (error) {
      if (!(error instanceof OutOfTime)) throw error;
    }
    return unmended(test, STOPPED);
  }

  /** A race that no edit of its own mended went with the first that had one, if the test holds. */
  #resultOf(test: RaceTest, found: FoundRace[], { fix, proved, advice }: Mended, patch?: string): RaceTest {
    const [first] = proved ? advice.values() : [];
    const races = test.races.map((race) => {
      const own = found.find((each) => idOf(shownThingOf(each)) === idOf({ kind: race.kind, name: race.late.name }));
      return { ...race, advice: (own && advice.get(own)) ?? first ?? race.advice };
    });
    const now = proved && !this.#plan.dryRun ? proved.test : { ...test, races };
    return { ...now, ...refOf(test), quarantined: test.quarantined, fix: { ...fix, ...(patch && { patch }), races } };
  }
}

function unmended(test: RaceTest, summary: string): RaceTest {
  const fix: Fix = { outcome: 'unmended', summary, repairs: [], tried: [], races: test.races };
  return { ...test, fix };
}
