// All that is known of one test: the runs that it has had, and the facts that follow from them. Both only grow.
import { type Attempt, failureOf, isFailure } from '../results/attempt.js';
import type { Cause } from '../results/diagnosis-result.js';
import { errorSignature } from '../results/error-signature.js';
import type { Excuse } from '../results/race-result.js';
import type { Counts } from '../statistics/counts.js';
import type { Pins, PinsUsed } from '../stress/pins.js';
import type { Stress } from '../stress/stress.js';
import type { Family } from '../stress/thing.js';
import type { Moment, TestStep, Trace } from '../stress/trace.js';
import type { Runnable } from './runnables.js';

/** What is done to the test in one run. */
export interface Variation extends Pins {
  /** These run first, in the same new worker. */
  after?: Runnable[];
  /** These run meanwhile, in other workers. */
  beside?: Runnable[];
  env?: Record<string, string>;
  stress?: Stress;
  /** It is the first to run on a new stage. */
  isCold?: boolean;
}

/** The states of docs/races.md, "Method". */
export type Phase = 'observe' | 'screen' | 'narrow' | 'prove' | 'measure' | 'settle';

/** Which experiment a run or a fact belongs to. */
export interface Label {
  cause: Cause;
  /** It completes "The test runs", as `with CI=true` does. */
  name: string;
  /** The effect that it looks for is a pass. */
  cures?: boolean;
}

/** A run that is asked for. */
export interface Trial {
  phase: Phase;
  /** A `placebo` has the means of a treatment and not the treatment. A `check` asks about the stage or about Kiln. */
  side: 'treated' | 'control' | 'placebo' | 'check';
  variation: Variation;
  label?: Label;
  /** It is among the test's best chances to show something. */
  isLikely?: boolean;
  /** Its stress only lets it end early, and its trace has nothing of the page's own work. */
  isOnlyTimed?: boolean;
  /** The servers and set-up are torn down and started again first. */
  isOnNewStage?: boolean;
  /** How many runs of this test its worker may have had. */
  maxDepth: number;
  /** Whether its worker may have run other tests. */
  mayShareWorker: boolean;
  /** Whether its worker may have outlived a failure. */
  mayFollowFailure: boolean;
}

/** What a lab saw of one trial, as plain JSON. Tests are named by their ids. */
export interface Observation {
  attempt: Attempt;
  /** Absent from a run that was not watched, and from one whose worker died. */
  trace?: Trace;
  pinsUsed?: PinsUsed;
  /** How many runs of this test its worker had had. */
  depth: number;
  /** The other tests that its worker had run, though the trial did not ask for them. */
  company: string[];
  /** Its worker had outlived a failure. */
  followsFailure: boolean;
  /** How long its worker had lived when it ended. */
  workerAgeMs: number;
  /** Those of `after` that failed, each of which cost the worker. */
  failedBefore: string[];
  /** Some of `beside` have yet to have their turn. */
  hasNeighboursLeft?: boolean;
  /** How long it took its lane, with delays and the start of a worker. */
  laneMs: number;
}

export interface Run extends Observation {
  trial: Trial;
}

/** That these parts of an experiment have an effect, shown by new runs in turns. */
export interface Proof {
  label: Label;
  parts: string[];
  variation: Variation;
  treated: Counts;
  untreated: Counts;
  passing: Run;
  failing: Run;
}

export type Fact =
  /** The orders that are still to be tried, the next included, and the families that are late in them. */
  | { kind: 'planned'; families: Family[]; orders: number }
  /** `likeliest` is the part that the run points to. It stands until the next `closed`. */
  | { kind: 'suspected'; label: Label; run: Run; likeliest?: string }
  | { kind: 'closed' }
  | { kind: 'proved'; proof: Proof }
  /** Its experiment was not fair after all. */
  | { kind: 'withdrawn'; proof: Proof }
  /** A proof came close, and ran out of looks. */
  | { kind: 'unsettled'; label: Label; variation: Variation }
  /** This delay is enough. `step` is the first that must overtake the late thing for the test to fail. */
  | { kind: 'measured'; proof: Proof; marginMs: number; step?: TestStep }
  /** It fails at both these times, which lie around the one that is proved. */
  | { kind: 'window'; from: string; to: string }
  /** It fails at ordinary times too, once they are far enough from the real one. */
  | { kind: 'keepsToRealTime' }
  /** It fails at this time, which may be only because a server's clock could not be moved along. */
  | { kind: 'clocksDiffer'; label: Label; variation: Variation }
  /** An experiment has shown that these failures are Kiln's doing, so they count against nothing. */
  | { kind: 'excused'; excuse: Excuse; runs: Run[] }
  /** These failures may be Kiln's doing. They do not blame the test, and it cannot pass over them. */
  | { kind: 'setAside'; runs: Run[] }
  /** It fails once its worker is old enough. From here on, each run has a new one. */
  | { kind: 'wearsOut' }
  /** From here on, requests to these addresses go by them. */
  | { kind: 'varying'; addresses: string[] }
  /** It fails under the means of holding this family, even with no delay. From here on, the family is on time. */
  | { kind: 'intolerant'; family: Family }
  /** From here on, these run before the test. */
  | { kind: 'needs'; runnables: Runnable[] }
  /** These requests were to be late, and never came to where Kiln could hold them. With `isAll`, none was held. */
  | { kind: 'escaped'; requests: string[]; isAll: boolean }
  /** The moments of this run have the user's lines behind them. `changed` is as `aimedPartIn` gives it. */
  | { kind: 'located'; proof: Proof; run?: Run; changed?: Moment }
  /** What makes a new stage necessary from here on. */
  | { kind: 'spoiled'; by: 'nothing' | 'others' | 'anything' }
  /** A run under the delay of a race that an edit should have mended. */
  | { kind: 'replayed'; run: Run; isLostAgain: boolean }
  | { kind: 'ended'; how: 'finished' | 'skipped' | 'blocked' | 'badMargin' | 'lastingState' };

/**
 * A way to find something out. It yields the trial that it wants next, and goes on when that run is the last in the log.
 * It also yields each fact as it is established. It reads no clock and draws no number.
 */
export type Method<Value = void> = Generator<Trial | Fact, Value, undefined>;

export class Log {
  readonly #runs: Run[] = [];
  readonly #facts: Fact[] = [];
  readonly #failures: Run[] = [];
  #evidence: Run[] = [];
  #controls: Run[] = [];

  /** Those that passed or failed. */
  get runs(): readonly Run[] {
    return this.#runs;
  }

  /** Excused or not. */
  get failures(): readonly Run[] {
    return this.#failures;
  }

  get facts(): readonly Fact[] {
    return this.#facts;
  }

  addRun(run: Run): void {
    this.#runs.push(run);
    if (failed(run)) this.#failures.push(run);
    // New arrays, since a method may hold on to what it has read.
    this.#evidence = [...this.#evidence, run];
    if (run.trial.side === 'control') this.#controls = [...this.#controls, run];
  }

  addFact(fact: Fact): void {
    this.#facts.push(fact);
    if (fact.kind !== 'excused' && fact.kind !== 'setAside') return;
    this.#evidence = this.#evidence.filter((run) => !fact.runs.includes(run));
    this.#controls = this.#controls.filter((run) => !fact.runs.includes(run));
  }

  all<Kind extends Fact['kind']>(kind: Kind): Extract<Fact, { kind: Kind }>[] {
    return this.#facts.filter((fact): fact is Extract<Fact, { kind: Kind }> => fact.kind === kind);
  }

  get proofs(): Proof[] {
    const withdrawn = this.all('withdrawn').map(({ proof }) => proof);
    return this.all('proved').flatMap(({ proof }) => (withdrawn.includes(proof) ? [] : [proof]));
  }

  excusedBy(excuse: Excuse): Run[] {
    return this.all('excused').flatMap((fact) => (fact.excuse === excuse ? fact.runs : []));
  }

  /** Every run but the failures that are excused or set aside. */
  get evidence(): Run[] {
    return this.#evidence;
  }

  /** How the test does as it is. */
  get controls(): Run[] {
    return this.#controls;
  }

  /**
   * What the test does when nothing is late: the latest such run that was watched, and if one passed, that. The placebo of a
   * slow request is not one, since its pages have no script to tell of their timers and events.
   */
  get watched(): Run | undefined {
    const runs = this.evidence.filter(
      ({ trial, trace }) =>
        trace && trial.side !== 'treated' && !trial.isOnlyTimed && trial.variation.stress?.condition === 'race',
    );
    return runs.findLast((run) => !failed(run)) ?? runs.at(-1);
  }
}

/** It comes after a hint, where failures are many. */
export function followsHint({ phase }: Pick<Trial, 'phase'>): boolean {
  return phase === 'narrow' || phase === 'prove' || phase === 'measure';
}

export function failed({ attempt }: Observation): boolean {
  return isFailure(attempt);
}

export function signatureOf({ attempt }: Run): string {
  return errorSignature(failureOf(attempt));
}

export function hasEffect(run: Run, cures = false): boolean {
  return failed(run) !== cures;
}

/** With `cures`, its `failures` are the passes. */
export function countsOf(runs: readonly Run[], cures = false): Counts {
  return { runs: runs.length, failures: runs.filter((run) => hasEffect(run, cures)).length };
}

export function failureShareOf(runs: readonly Run[], cures = false): number {
  return countsOf(runs, cures).failures / Math.max(1, runs.length);
}
