import type { Unit } from '../../../lib/burn-in/plan.js';
import { isRuledOut, joinVerdicts, type Searched, unitsToRepeat } from '../../../lib/races/gate.js';
import type { SearchPlan } from '../../../lib/races/search.js';
import type { BurnInTest } from '../../../lib/results/burn-in-result.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { familyOf } from '../../../lib/stress/thing.js';
import type { Executor } from '../../lanes/executor.js';
import { LaneQueue } from '../../lanes/experiments/lane-queue.js';
import { RepeatIndexes } from '../../lanes/experiments/repeat-indexes.js';
import type { Testbed } from '../../lanes/testbed.js';
import { KnownRaces } from '../../steps/known-races.js';
import { TestSearches } from '../../steps/search-tests.js';
import type { BurnInPlan } from './plan-burn-in.js';

/** The repeats have the indexes below this many times their number. */
const INDEX_ROOM = 20;

/** The search for races that comes before a burn-in's repeats: for every test, or for those with a race on record. */
export class RaceGate {
  readonly #plan: BurnInPlan;
  readonly #testbed: Testbed;
  readonly #known: KnownRaces;
  #indexes: RepeatIndexes | undefined;
  #searched = new Map<string, Searched>();

  constructor(plan: BurnInPlan, testbed: Testbed) {
    this.#plan = plan;
    this.#testbed = testbed;
    this.#known = new KnownRaces(plan);
  }

  /** Whether any selected test cannot be `stable` without a search. */
  get isNeeded(): boolean {
    return this.#testbed.units.some(({ tests }) => tests.some((test) => this.#planOf(test)));
  }

  /** Above every repeat index of the search. */
  get nextIndex(): number {
    return this.#indexes?.next ?? 0;
  }

  /** Resolves to the units that are still to be repeated, and how many tests it has ruled out. */
  async search(executor: Executor): Promise<{ units: Unit[]; ruledOut: number }> {
    this.#indexes = new RepeatIndexes(INDEX_ROOM * this.#plan.claim.runs);
    const queue = new LaneQueue(this.#testbed, executor, this.#indexes);
    const searches = new TestSearches(queue, {
      planOf: (test) => this.#planOf(test),
      mark: (test, races) => this.#known.mark(test, races),
      shard: this.#plan.shard,
    });
    this.#searched = (await searches.run()).searched;
    // What is left of this stage's life may be too short for any repeat to pass.
    if (searches.hasLapsed) await this.#testbed.setUpAgain();
    if (this.#testbed.outages.found) this.#searched.clear();
    const tests = [...this.#searched.values()].map(({ test }) => test);
    for (const notice of this.#known.noticesAfter(tests)) this.#testbed.call.addNotice(notice);
    return { units: unitsToRepeat(this.#testbed.units, this.#searched), ruledOut: tests.filter(isRuledOut).length };
  }

  /** The verdicts of the repeats, with those of the search. */
  join(repeated: BurnInTest[]): BurnInTest[] {
    const byId = new Map(repeated.map((test) => [test.id, test]));
    const { confidence } = this.#plan.claim;
    return this.#testbed.units
      .flatMap(({ tests }) => tests)
      .flatMap(({ id }) => {
        const searched = this.#searched.get(id);
        return searched ? joinVerdicts(byId.get(id), searched, confidence) : (byId.get(id) ?? []);
      });
  }

  #planOf(test: ListedTest): SearchPlan | undefined {
    const { racesOnRecord, races } = this.#plan;
    const recorded = racesOnRecord?.get(test.id) ?? [];
    // A fix moves lines, so what is replayed is the family of a race, at no less than its delay.
    const recordedMs = Math.max(0, ...recorded.map(({ delayMs }) => delayMs));
    const marginMs = Math.max(this.#plan.marginMs, recordedMs);
    const families = [...new Set(recorded.map(({ kind }) => familyOf(kind)))];
    if (!races) return recorded.length > 0 ? { marginMs, families } : undefined;
    return { ...this.#known.planOf(test), marginMs, isRepeatedNext: true };
  }
}
