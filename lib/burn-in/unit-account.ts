import type { BurnInTest, Claim } from '../results/burn-in-result.js';
import type { Shard } from '../results/shard.js';
import type { ListedTest } from '../results/suite-result.js';
import { refOf } from '../results/test-ref.js';
import type { Division } from './claim.js';
import { Evidence, type Tally, type WarmFailure } from './evidence.js';
import type { Unit } from './plan.js';
import { ratesOf } from './rates.js';
import { hasFailedEnough, isUsedUp, turnsNeeded, verdictOf } from './verdict.js';

/** What attempts have taken so far, across the burn-in. It is the guess for a test that has not run yet. */
export interface TimeSpent {
  attempts: number;
  ms: number;
}

export interface Member {
  test: ListedTest;
  evidence: Evidence;
  /** Turns that lanes have been given and have not reported yet, and how many of those are fresh. */
  promised: number;
  promisedFresh: number;
}

/**
 * Where one unit stands. It runs whole for as long as any member needs runs, because a member may lean on one before
 * it, and would fail through Kiln's fault if that one were left out.
 */
export class UnitAccount {
  readonly unit: Unit;
  /** Without the tests that are declared skipped. */
  readonly members: Member[];
  /** Its own part of the burn-in's. */
  readonly claim: Claim;
  /** A reused worker of its failed outside any test. */
  spoiltWorker = false;
  readonly #shard: Shard;
  readonly #firstIndex: number;
  readonly #pace: TimeSpent;
  readonly #unusedIndexes: number[] = [];
  #nextIndex = 0;
  #nextSpareIndex: number;

  constructor(unit: Unit, claim: Claim, pace: TimeSpent, { shard, firstIndex = 0 }: Division) {
    this.#shard = shard ?? { current: 1, total: 1 };
    this.#firstIndex = firstIndex;
    this.#pace = pace;
    this.unit = unit;
    this.claim = claim;
    this.#nextSpareIndex = claim.runs;
    this.members = unit.tests
      .filter((test) => !test.skipped)
      .map((test) => ({ test, evidence: new Evidence(test.id), promised: 0, promisedFresh: 0 }));
  }

  get freshOnly(): boolean {
    return this.spoiltWorker || this.members.some((member) => member.evidence.carriesState);
  }

  /** Turns still needed, those in lanes included. */
  get needed(): number {
    return this.#most((tally) => turnsNeeded(tally, this.claim));
  }

  /** Turns still needed that no lane has been given. */
  get wanted(): number {
    return this.#most((tally, member) => turnsNeeded(tally, this.claim) - member.promised);
  }

  get freshStarted(): number {
    return this.#most((tally, member) => tally.freshRuns + member.promisedFresh);
  }

  get runs(): number {
    return this.#tallies().reduce((total, [tally]) => total + tally.runs, 0);
  }

  get ruledOut(): number {
    return this.#tallies().filter(([tally]) => hasFailedEnough(tally, this.claim)).length;
  }

  get failing(): ListedTest[] {
    return this.#tallies().flatMap(([tally, member]) => (tally.failures > 0 ? [member.test] : []));
  }

  get openSuspects(): WarmFailure[] {
    return this.members.flatMap((member) => member.evidence.openSuspects);
  }

  get isTimed(): boolean {
    return this.members.some((member) => member.evidence.meanDurationMs !== undefined);
  }

  /** What one turn is likely to take. */
  get turnMs(): number {
    return this.members.reduce((total, member) => total + this.#meanMs(member), 0);
  }

  /** The time it has had, and is about to have. */
  get allottedMs(): number {
    return this.members.reduce(
      (total, member) => total + member.evidence.spentMs + member.promised * this.#meanMs(member),
      0,
    );
  }

  /**
   * No index is used twice, since suites build unique names from it. Runs get 0 to `runs - 1`, as under
   * `--repeat-each`. Replays, and runs that make up for dropped ones, count on from there. Shards take turns.
   */
  takeIndex(replay: boolean): number {
    const unused = replay ? undefined : this.#unusedIndexes.shift();
    if (unused !== undefined) return unused;
    const own = !replay && this.#nextIndex < this.claim.runs ? this.#nextIndex++ : this.#nextSpareIndex++;
    return this.#firstIndex + own * this.#shard.total + this.#shard.current - 1;
  }

  /** Above all that it has taken. */
  get nextIndex(): number {
    return this.#firstIndex + this.#nextSpareIndex * this.#shard.total;
  }

  returnIndex(index: number): void {
    this.#unusedIndexes.push(index);
  }

  results(): BurnInTest[] {
    const { freshOnly } = this;
    const evidenceById = new Map(this.members.map((member) => [member.test.id, member.evidence]));
    return this.unit.tests.map((test) => {
      const evidence = evidenceById.get(test.id) ?? new Evidence(test.id);
      const tally = evidence.tally(freshOnly);
      const { runs, failures, freshRuns, freshFailures } = tally;
      return {
        ...refOf(test),
        verdict: test.skipped ? 'skipped' : verdictOf(tally, this.claim),
        quarantined: test.quarantined,
        runs,
        failures,
        freshRuns,
        freshFailures,
        unexplainedFailures: tally.open,
        ...(tally.discounted > 0 && { discountedFailures: tally.discounted }),
        ...(isUsedUp(tally) && { repeatable: false }),
        ...ratesOf(tally, this.claim),
        carriesState: evidence.carriesState,
        ...evidence.runs(freshOnly),
        meanDurationMs: Math.round(evidence.meanDurationMs ?? 0),
        failureGroups: evidence.failureGroups(),
      };
    });
  }

  #meanMs({ evidence }: Member): number {
    return Math.max(1, evidence.meanDurationMs ?? this.#pace.ms / this.#pace.attempts);
  }

  #tallies(): [Tally, Member][] {
    const { freshOnly } = this;
    return this.members.map((member) => [member.evidence.tally(freshOnly), member]);
  }

  #most(measure: (tally: Tally, member: Member) => number): number {
    return this.#tallies().reduce((most, [tally, member]) => Math.max(most, measure(tally, member)), 0);
  }
}
