import type { FailureGroup } from '../results/attempt.js';
import { type Attempt, markOf } from '../results/attempt.js';
import type { BurnInTest } from '../results/burn-in-result.js';
import { addCounts } from '../statistics/counts.js';
import { CONDITIONS, type Condition } from '../stress/stress.js';
import { FailurePile } from './failure-pile.js';
import type { Unit } from './plan.js';
import type { Position } from './position.js';

/** A failure in a reused worker, which reuse may have caused. */
export interface WarmFailure {
  position: Position;
  /** The test that failed there, or whose failure led there. */
  testId: string;
  /** What to run, round by round, to get there again. */
  rounds: Unit[][];
  replays: number;
}

/** How an attempt came about. */
export interface Origin {
  fresh: boolean;
  replay: boolean;
  /** It began after a failure of the same test had ended. */
  isAfterFailure: boolean;
  /** For a failure that is not fresh. */
  suspect?: WarmFailure;
}

/** The attempts that count. */
export interface Tally {
  runs: number;
  failures: number;
  freshRuns: number;
  freshFailures: number;
  /** Failures that wait for a replay, and are in none of the other figures. */
  open: number;
  /** Failures that are in neither `failures` nor `open`: those of carried state, and those of replays. */
  discounted: number;
  /** It has passed again after a failure. */
  hasRecovered: boolean;
  skips: number;
  /** How often a failed hook or serial predecessor kept it from running. */
  blocked: number;
}

/** Everything one test has done in a burn-in. */
export class Evidence {
  readonly #testId: string;
  readonly #fresh = { pass: 0, skip: 0, didNotRun: 0 };
  readonly #warm = { pass: 0, skip: 0, didNotRun: 0 };
  readonly #freshFailures = new FailurePile();
  readonly #warmFailures = new Map<WarmFailure, FailurePile>();
  readonly #replayFailures: { suspect?: WarmFailure; pile: FailurePile }[] = [];
  readonly #log: { entry: 'fresh' | 'warm' | FailurePile; condition: Condition | 'plain' }[] = [];
  #timed = 0;
  #failed = 0;
  #hasRecovered = false;
  spentMs = 0;

  constructor(testId: string) {
    this.#testId = testId;
  }

  record(attempt: Attempt, { fresh, replay, suspect, isAfterFailure }: Origin): void {
    const mark = markOf(attempt);
    const condition = CONDITIONS.find((each) => each === attempt.stress?.condition) ?? 'plain';
    if (mark === 'pass' || mark === 'fail') this.#timed++;
    this.spentMs += attempt.durationMs;
    this.#hasRecovered ||= mark === 'pass' && isAfterFailure && this.hasFailed;
    if (mark === 'fail') {
      this.#failed++;
      const pile = this.#pileFor(replay, suspect);
      pile.add(attempt);
      this.#log.push({ entry: pile, condition });
    } else if (!replay) {
      (fresh ? this.#fresh : this.#warm)[mark]++;
      if (mark === 'pass') this.#log.push({ entry: fresh ? 'fresh' : 'warm', condition });
    }
  }

  get hasFailed(): boolean {
    return this.#failed > 0;
  }

  get meanDurationMs(): number | undefined {
    return this.#timed > 0 ? this.spentMs / this.#timed : undefined;
  }

  get carriesState(): boolean {
    return this.#suspects().some(({ testId, position }) => testId === this.#testId && position.finding === 'state');
  }

  /** The suspects that this test's verdict hangs on. None once it has a failure that counts. */
  get openSuspects(): WarmFailure[] {
    if (!this.hasFailed || this.#counted().length > 0) return [];
    return this.#suspects().filter((suspect) => suspect.position.finding === 'open');
  }

  /** `freshOnly` drops the warm runs, except failures that were proved to be flakes. */
  tally(freshOnly: boolean): Tally {
    const warm = freshOnly ? { pass: 0, skip: 0, didNotRun: 0 } : this.#warm;
    const failures = sum(this.#counted());
    const { openSuspects } = this;
    // A suspect that only a replay has met counts once.
    const open = openSuspects.reduce((total, suspect) => total + (this.#warmFailures.get(suspect)?.count ?? 1), 0);
    return {
      runs: this.#fresh.pass + warm.pass + failures,
      failures,
      freshRuns: this.#fresh.pass + this.#freshFailures.count,
      freshFailures: this.#freshFailures.count,
      open,
      discounted: this.#failed - failures - open,
      hasRecovered: this.#hasRecovered,
      skips: this.#fresh.skip + warm.skip,
      blocked: this.#fresh.didNotRun + warm.didNotRun,
    };
  }

  /** The runs that count, in order and by condition. */
  runs(freshOnly: boolean): Pick<BurnInTest, 'strip' | 'conditions'> {
    const counted = new Set(this.#counted());
    const conditions: BurnInTest['conditions'] = {};
    let strip = '';
    for (const { entry, condition } of this.#log) {
      const failed = entry instanceof FailurePile;
      const isDropped = failed ? !counted.has(entry) : entry === 'warm' && freshOnly;
      if (isDropped) continue;
      strip += failed ? 'F' : '.';
      conditions[condition] = addCounts(conditions[condition], { runs: 1, failures: Number(failed) });
    }
    return { strip, ...((conditions.network || conditions.cpu) && { conditions }) };
  }

  failureGroups(): FailureGroup[] {
    return FailurePile.groupsOf(this.#counted());
  }

  /** A replay can fail at a point that no run has, and that needs settling too. */
  #suspects(): WarmFailure[] {
    if (!this.hasFailed) return [];
    return [
      ...new Set([...this.#warmFailures.keys(), ...this.#replayFailures.flatMap(({ suspect }) => suspect ?? [])]),
    ];
  }

  #pileFor(replay: boolean, suspect: WarmFailure | undefined): FailurePile {
    if (replay) {
      const pile = new FailurePile();
      this.#replayFailures.push({ suspect, pile });
      return pile;
    }
    if (!suspect) return this.#freshFailures;
    const pile = this.#warmFailures.get(suspect) ?? new FailurePile();
    this.#warmFailures.set(suspect, pile);
    return pile;
  }

  #counted(): FailurePile[] {
    const found = (finding: Position['finding']): FailurePile[] =>
      [...this.#warmFailures].filter(([suspect]) => suspect.position.finding === finding).map(([, pile]) => pile);
    const proved = [this.#freshFailures, ...found('flake')].filter(({ count }) => count > 0);
    // A test that is known to fail by itself gets no benefit of the doubt.
    if (proved.length > 0) return [...proved, ...found('open')];
    // A replay's passes are not runs, so its failures would inflate the rate. One counts, lest it be the only sign.
    const isNotState = (suspect?: WarmFailure): boolean => !suspect || suspect.position.finding === 'flake';
    const inReplay = this.#replayFailures.find(({ suspect }) => isNotState(suspect));
    return inReplay ? [inReplay.pile] : [];
  }
}

function sum(piles: FailurePile[]): number {
  return piles.reduce((total, pile) => total + pile.count, 0);
}
