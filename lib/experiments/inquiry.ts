// Joins a method, which decides, to a lab, which runs. Processes are behind the lab, so the specs can simulate one.
import { markOf, ranToEnd } from '../results/attempt.js';
import { failed, Log, type Method, type Observation, type Trial } from './log.js';

const MAX_MISSES = 3;

export interface Lab {
  /**
   * Runs the test once. Nothing if something kept it from running.
   * @throws {OutOfTime}
   */
  run(trial: Trial): Promise<Observation | undefined>;
}

/** Ends a search or a diagnosis where it stands. */
export class OutOfTime extends Error {}

/** Thrown into a method whose trial cannot be had: the test is skipped, or something before it keeps failing. */
export class NeverRuns extends Error {
  readonly isSkipped: boolean;

  constructor(isSkipped: boolean) {
    super();
    this.isSkipped = isSkipped;
  }
}

/** One method at work on one test. Given the same observations, it has the same log and wants the same trial next. */
export class Inquiry {
  readonly log = new Log();
  /** Nothing once the method has ended. */
  next: Trial | undefined;
  readonly #methodFor: (log: Log) => Method;
  readonly #method: Method;
  #misses = 0;

  constructor(methodFor: (log: Log) => Method) {
    this.#methodFor = methodFor;
    this.#method = methodFor(this.log);
    this.#goOn(() => this.#method.next());
  }

  /** Takes in what came of `next`. */
  record(seen: Observation | undefined): void {
    const trial = this.next;
    if (!trial) return;
    // A pass that the stress did not reach is no evidence of it.
    const isEvidence =
      seen && ranToEnd(seen.attempt) && (failed(seen) || !trial.variation.stress || seen.attempt.stress);
    if (isEvidence) {
      this.log.addRun({ ...seen, trial });
      this.#goOn(() => this.#method.next());
    } else if (++this.#misses === MAX_MISSES) {
      this.#goOn(() => this.#method.throw(new NeverRuns(seen !== undefined && markOf(seen.attempt) === 'skip')));
    }
  }

  /** To the end of the method, or of the time. */
  async conduct(lab: Lab): Promise<Log> {
    try {
      while (this.next) this.record(await lab.run(this.next));
    } catch (error) {
      if (!(error instanceof OutOfTime)) throw error;
    }
    return this.log;
  }

  /** The same method with no runs. */
  anew(): Inquiry {
    return new Inquiry(this.#methodFor);
  }

  /** The same method as it stood after its last pass. The failures since then are the set-up's if that `isConfirmed`. */
  backToLastPass({ isConfirmed }: { isConfirmed: boolean }): Inquiry {
    const { runs } = this.log;
    const kept = runs.findLastIndex((run) => !failed(run)) + 1;
    const again = this.anew();
    for (const run of runs.slice(0, kept)) again.record(run);
    const dropped = runs.slice(kept);
    const earlier = this.log.facts.filter((fact) => 'runs' in fact && !fact.runs.some((run) => runs.includes(run)));
    for (const fact of earlier) again.log.addFact(fact);
    again.log.addFact(
      isConfirmed ? { kind: 'excused', excuse: 'setUp', runs: dropped } : { kind: 'setAside', runs: dropped },
    );
    return again;
  }

  #goOn(resume: () => ReturnType<Method['next']>): void {
    [this.next, this.#misses] = [undefined, 0];
    try {
      for (let step = resume(); !step.done; step = this.#method.next()) {
        if (!('kind' in step.value)) {
          this.next = step.value;
          return;
        }
        this.log.addFact(step.value);
      }
    } catch (error) {
      if (!(error instanceof NeverRuns)) throw error;
      this.log.addFact({ kind: 'ended', how: error.isSkipped ? 'skipped' : 'blocked' });
    }
  }
}
