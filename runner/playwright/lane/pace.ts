import type { Stress } from '../../../lib/stress/stress.js';
import type { LaneTask } from '../channels/lane-channel.js';

/** Which round of a paced batch may run, and under what stress. It learns both as it goes. */
export class Pace {
  readonly #rounds: LaneTask['rounds'];
  #round = 0;
  #stress: Stress | undefined;
  /** Playwright may send the tests of one round to the worker in several groups. */
  #testsSent = 0;
  #hasEnded = false;
  #wake: (() => void) | undefined;

  constructor({ rounds, stresses = {} }: LaneTask) {
    this.#rounds = rounds;
    [this.#stress] = Object.values(stresses);
  }

  /** For a group of this many tests that the worker is about to get. The stress is for the last of a round. */
  send(tests: number): Stress | undefined {
    this.#testsSent += tests;
    return this.#isRoundSent ? this.#stress : undefined;
  }

  /** For a group that has ended in this round. Resolves when the batch may go on, and is nothing if it may at once. */
  leave(round: number): Promise<void> | undefined {
    if (this.#hasEnded || round < this.#round || !this.#isRoundSent || round === this.#rounds.length - 1)
      return undefined;
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  allow(round: number, stress: Stress | undefined): void {
    [this.#round, this.#stress, this.#testsSent] = [round, stress, 0];
    this.#wake?.();
  }

  /** The rounds that are left have been withdrawn. */
  end(): void {
    this.#hasEnded = true;
    this.#wake?.();
  }

  get #isRoundSent(): boolean {
    return this.#testsSent >= (this.#rounds[this.#round] ?? []).flatMap(({ tests }) => tests).length;
  }
}
