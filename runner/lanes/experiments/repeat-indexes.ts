import type { Runnable } from '../../../lib/experiments/runnables.js';

/** Suites build unique names from the repeat index, so no test may get one twice in a call. */
export class RepeatIndexes {
  readonly #first: number;
  /** By test, the least that it may still get. */
  readonly #next = new Map<string, number>();

  /** Those below `first` are taken. */
  constructor(first = 0) {
    this.#first = first;
  }

  /** One that no test has had. */
  get next(): number {
    return [...this.#next.values()].reduce((most, index) => Math.max(most, index), this.#first);
  }

  /** One that none of these tests has had. */
  take(runnables: Runnable[]): number {
    const ids = runnables.flatMap(({ tests }) => tests.map(({ id }) => id));
    const index = Math.max(this.#first, ...ids.map((id) => this.#next.get(id) ?? 0));
    for (const id of ids) this.#next.set(id, index + 1);
    return index;
  }
}
