import type { Stress } from '../../../lib/stress/stress.js';
import type { LaneTask } from '../channels/lane-channel.js';

/** Which rounds of a batch may start, and under what stress. A paced batch learns both as it goes. */
export class Pace {
  readonly #rounds: LaneTask['rounds'];
  readonly #stresses: Record<number, Stress | undefined>;
  #allowed = 0;
  #wake: (() => void) | undefined;

  constructor({ rounds, stresses }: LaneTask) {
    this.#rounds = rounds;
    this.#stresses = { ...stresses };
  }

  stressOf(repeatEachIndex: number): Stress | undefined {
    return this.#stresses[repeatEachIndex];
  }

  /** Resolves when the batch may go on from this round. Nothing if it may at once. */
  leave(round: number): Promise<void> | undefined {
    if (round < this.#allowed || round >= this.#rounds.length - 1) return undefined;
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  allow(stress: Stress | undefined): void {
    this.#allowed++;
    for (const { repeatEachIndex } of this.#rounds[this.#allowed] ?? []) this.#stresses[repeatEachIndex] = stress;
    this.#wake?.();
  }

  /** The rounds that are left have been withdrawn. */
  end(): void {
    this.#allowed = Infinity;
    this.#wake?.();
  }
}
