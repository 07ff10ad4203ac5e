import { type Attempt, markOf } from '../results/attempt.js';
import type { BurnInTest, FailureGroup } from '../results/burn-in-result.js';
import { addCounts } from '../statistics/counts.js';
import { CONDITIONS, type Condition } from '../stress/stress.js';
import { FailurePile } from './failure-pile.js';
import type { Unit } from './plan.js';
import type { Position } from './position.js';

/** A failure in a reused worker, which reuse may have caused. */
export interface Suspect {
  position: Position;
  /** The test that failed there. */
  testId: string;
  /** What to run, round by round, to get there again. */
  rounds: Unit[][];
  replays: number;
}

/** How an attempt came about. */
export interface Origin {
  fresh: boolean;
  replay: boolean;
  /** For a failure that is not fresh: the suspect that it is, or that it followed in its unit. */
  suspect?: Suspect;
}

/** The attempts that count. */
export interface Tally {
  runs: number;
  failures: number;
  freshRuns: number;
  freshFailures: number;
  /** Failures that wait for a replay, and are in none of the other figures. */
  open: number;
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
  readonly #warmFailures = new Map<Suspect, FailurePile>();
  readonly #replayFailures: { suspect?: Suspect; pile: FailurePile }[] = [];
  readonly #log: { entry: 'fresh' | 'warm' | FailurePile; condition: Condition | 'plain' }[] = [];
  #timed = 0;
  spentMs = 0;

  constructor(testId: string) {
    this.#testId = testId;
  }

  record(attempt: Attempt, { fresh, replay, suspect }: Origin): void {
    const mark = markOf(attempt);
    const condition = CONDITIONS.find((each) => each === attempt.stress?.condition) ?? 'plain';
    if (mark === 'pass' || mark === 'fail') this.#timed++;
    this.spentMs += attempt.durationMs;
    if (mark === 'fail') {
      const pile = this.#pileFor(replay, suspect);
      pile.add(attempt);
      this.#log.push({ entry: pile, condition });
    } else if (!replay) {
      (fresh ? this.#fresh : this.#warm)[mark]++;
      if (mark === 'pass') this.#log.push({ entry: fresh ? 'fresh' : 'warm', condition });
    }
  }

  get meanDurationMs(): number | undefined {
    return this.#timed > 0 ? this.spentMs / this.#timed : undefined;
  }

  get carriesState(): boolean {
    return [...this.#warmFailures.keys()].some(
      ({ testId, position }) => testId === this.#testId && position.finding === 'state',
    );
  }

  /** The suspects that this test's verdict hangs on. None once it has a failure that counts. */
  get openSuspects(): Suspect[] {
    if (this.#warmFailures.size === 0 || this.#counted().length > 0) return [];
    return [...this.#warmFailures.keys()].filter((suspect) => suspect.position.finding === 'open');
  }

  /** `freshOnly` drops the warm runs, except failures that were proved to be flakes. */
  tally(freshOnly: boolean): Tally {
    const warm = freshOnly ? { pass: 0, skip: 0, didNotRun: 0 } : this.#warm;
    const failures = sum(this.#counted());
    return {
      runs: this.#fresh.pass + warm.pass + failures,
      failures,
      freshRuns: this.#fresh.pass + this.#freshFailures.count,
      freshFailures: this.#freshFailures.count,
      open: sum(this.openSuspects.flatMap((suspect) => this.#warmFailures.get(suspect) ?? [])),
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
      if (failed ? !counted.has(entry) : entry === 'warm' && freshOnly) continue;
      strip += failed ? 'F' : '.';
      conditions[condition] = addCounts(conditions[condition], { runs: 1, failures: Number(failed) });
    }
    return { strip, ...((conditions.network || conditions.cpu) && { conditions }) };
  }

  failureGroups(): FailureGroup[] {
    return FailurePile.groupsOf(this.#counted());
  }

  #pileFor(replay: boolean, suspect: Suspect | undefined): FailurePile {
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
    const proved = [...(this.#freshFailures.count > 0 ? [this.#freshFailures] : []), ...found('flake')];
    // A test that is known to fail by itself gets no benefit of the doubt.
    if (proved.length > 0) return [...proved, ...found('open')];
    // A replay's passes are not runs, so its failures would inflate the rate. One counts, lest it be the only sign.
    const inReplay = this.#replayFailures.find(({ suspect }) => !suspect || suspect.position.finding === 'flake');
    return inReplay ? [inReplay.pile] : [];
  }
}

function sum(piles: FailurePile[]): number {
  return piles.reduce((total, pile) => total + pile.count, 0);
}
