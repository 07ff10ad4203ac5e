import { FAILURES_THAT_PROVE_STATE } from './claim.js';

/**
 * A point in a worker's life, reached by running certain tests in a certain order. Workers with the same history share
 * it. Carried state fails at a position every time, so one pass there proves that a failure there was a flake.
 */
export class Position {
  passes = 0;
  failures = 0;
  #next: Map<string, Position> | undefined;

  /** The position of a worker that runs this test next. */
  after(testId: string): Position {
    this.#next ??= new Map();
    const next = this.#next.get(testId) ?? new Position();
    this.#next.set(testId, next);
    return next;
  }

  /** What a failure here was. */
  get finding(): 'flake' | 'state' | 'open' {
    if (this.passes > 0) return 'flake';
    return this.failures >= FAILURES_THAT_PROVE_STATE ? 'state' : 'open';
  }
}
