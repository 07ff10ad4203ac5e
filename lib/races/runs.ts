import { FAILURES_THAT_PROVE_STATE } from '../burn-in/claim.js';
import { FailurePile } from '../burn-in/failure-pile.js';
import { failureOf, isFailure, markOf, ranToEnd } from '../results/attempt.js';
import { errorSignature } from '../results/error-signature.js';
import type { Counts } from '../statistics/counts.js';
import type { RaceStress } from '../stress/stress.js';
import { touches } from '../stress/suspect.js';
import type { RaceLab, Run } from './lab.js';

const MAX_TRIES_TO_RUN = 3;

/** The test is skipped, or something before it keeps failing. */
export class NeverRuns extends Error {
  readonly isSkipped: boolean;

  constructor(isSkipped: boolean) {
    super();
    this.isSkipped = isSkipped;
  }
}

/** Runs one test in the lab, counts how it does with no delay, and keeps worker reuse from bending that. */
export class Runs {
  /** Every run that passed or failed, in order. */
  readonly log: { failed: boolean; fresh: boolean; durationMs: number }[] = [];
  undelayed: Counts = { runs: 0, failures: 0 };
  undelayedFailures = new FailurePile();
  /** The latest runs with no delay that have a trace. */
  passing: Run | undefined;
  failing: Run | undefined;
  /** Put no script into its pages. */
  barePages = false;
  carriesState = false;
  readonly #lab: RaceLab;
  /** How often it has passed in a row in one worker. Up to there, reuse is not what fails it. */
  #safeDepth = 1;
  /** How many runs the current worker has done. */
  #depth = 0;
  /** After the first failure, no delayed run goes past the safe depth, since each failure there costs a replay. */
  #isWary = false;
  #wasPlain = false;

  constructor(lab: RaceLab) {
    this.#lab = lab;
  }

  delayed(late: string[], delayMs: number): Promise<Run> {
    return this.#trusted(this.#stress(late, delayMs));
  }

  /** Watched, with nothing late. */
  async control(): Promise<Run> {
    return this.#count(await this.#trusted(this.#stress([], 0)));
  }

  /** The control for a delay of these. Requests are intercepted as for the delay, so a failure may be Kiln's doing. */
  sham(late: string[]): Promise<Run> {
    return touches(late, 'requests') ? this.delayed(late, 0) : this.control();
  }

  /** As without Kiln. It goes into no count. */
  plain(): Promise<Run> {
    return this.#run(undefined, 'fresh');
  }

  /** For when the circumstances of the test have changed. */
  forget(): void {
    this.undelayed = { runs: 0, failures: 0 };
    this.undelayedFailures = new FailurePile();
    [this.passing, this.failing] = [undefined, undefined];
  }

  #stress(late: string[], delayMs: number): RaceStress {
    return { condition: 'race', delayMs, late, ...(this.barePages && { barePages: true }) };
  }

  async #trusted(stress: RaceStress): Promise<Run> {
    const isTooDeep = this.#isWary && stress.late.length > 0 && this.#depth >= this.#safeDepth;
    const run = await this.#run(stress, isTooDeep ? 'fresh' : 'any');
    this.#isWary ||= failed(run);
    if (!failed(run) || run.position < this.#safeDepth || !(await this.#isDoneByReuse(run))) return run;
    this.carriesState = true;
    return this.#run(stress, 'fresh');
  }

  /** Whether a worker fails it at that very point every time, with no delay. */
  async #isDoneByReuse(suspect: Run): Promise<boolean> {
    const alike: Run[] = [];
    while (alike.length < FAILURES_THAT_PROVE_STATE - 1) {
      let run = await this.#run(this.#stress([], 0), 'fresh');
      for (let done = 0; !failed(run) && done < suspect.position; done++) {
        this.#count(run);
        run = await this.#run(this.#stress([], 0), 'any');
      }
      if (!failed(run) || run.position !== suspect.position || signatureOf(run) !== signatureOf(suspect)) {
        for (const each of [...alike, run]) this.#count(each);
        return false;
      }
      alike.push(run);
    }
    // A test that fails every nth run would look the same, since each failure brings a new worker.
    for (let done = 0; done <= suspect.position; done++) {
      if (!failed(this.#count(await this.#run(this.#stress([], 0), 'fresh')))) continue;
      for (const each of alike) this.#count(each);
      return false;
    }
    return true;
  }

  async #run(stress: RaceStress | undefined, wanted: 'fresh' | 'any'): Promise<Run> {
    const worker = this.carriesState || this.#wasPlain ? 'fresh' : wanted;
    this.#wasPlain = !stress;
    for (let tries = 1; ; tries++) {
      const run = await this.#lab.run(stress, worker);
      if (run && ranToEnd(run.attempt)) {
        this.log.push({ failed: failed(run), fresh: run.position === 0, durationMs: run.attempt.durationMs });
        this.#depth = failed(run) ? 0 : run.position + 1;
        this.#safeDepth = Math.max(this.#safeDepth, this.#depth);
        return run;
      }
      if (tries === MAX_TRIES_TO_RUN) throw new NeverRuns(run !== undefined && markOf(run.attempt) === 'skip');
    }
  }

  #count(run: Run): Run {
    const { runs, failures } = this.undelayed;
    this.undelayed = { runs: runs + 1, failures: failures + Number(failed(run)) };
    if (failed(run)) this.undelayedFailures.add(run.attempt);
    if (failed(run) && (run.trace || !this.failing)) this.failing = run;
    if (!failed(run) && run.trace) this.passing = run;
    return run;
  }
}

export function failed({ attempt }: Run): boolean {
  return isFailure(attempt);
}

export function signatureOf({ attempt }: Run): string {
  return errorSignature(failureOf(attempt));
}
