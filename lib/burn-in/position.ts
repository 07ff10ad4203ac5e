import { FAILURES_THAT_PROVE_STATE } from './claim.js';

/**
 * A point in a worker's life, reached by running certain tests in a certain order. Workers with the same history share
 * it. Carried state fails at a position every time, so one pass there proves that a failure there was a flake.
 */
export class Position {
  passes = 0;
  failures = 0;
  #next: Map<string, Position> | undefined;
  #afterFailure: Position | undefined;
  /** The failure that cost the worker before this one, in the middle of a unit. */
  readonly #cause: Position | undefined;

  constructor(cause?: Position) {
    this.#cause = cause;
  }

  /** The position of a worker that runs this test next. */
  after(testId: string): Position {
    this.#next ??= new Map();
    const next = this.#next.get(testId) ?? new Position(this.#cause);
    this.#next.set(testId, next);
    return next;
  }

  /** The start of the new worker in which the rest of the unit runs, after a failure here. */
  get afterFailure(): Position {
    this.#afterFailure ??= new Position(this);
    return this.#afterFailure;
  }

  /** What a failure here was. */
  get finding(): 'flake' | 'state' | 'open' {
    // What follows a real flake would follow it under Playwright too.
    if (this.passes > 0 || this.#cause?.finding === 'flake') return 'flake';
    return this.failures >= FAILURES_THAT_PROVE_STATE ? 'state' : 'open';
  }
}
