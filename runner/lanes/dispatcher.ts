export interface Work {
  lane: number;
  done: Promise<unknown>;
}

/** The one loop that keeps lanes busy. Whenever some are free, it has `startNext` start work on one, until that has none. */
export class Dispatcher {
  readonly #lanes: number[];
  readonly #startNext: (free: number[]) => Work | undefined;
  readonly #running = new Map<number, Promise<unknown>>();

  constructor(size: number, startNext: (free: number[]) => Work | undefined) {
    this.#lanes = Array.from({ length: size }, (_, lane) => lane);
    this.#startNext = startNext;
  }

  /** For when there may be new work. */
  fill(): void {
    for (let free = this.#free; free.length > 0; free = this.#free) {
      const work = this.#startNext(free);
      if (!work) return;
      this.#running.set(work.lane, this.#follow(work));
    }
  }

  /** Resolves once every lane is idle, and rejects as any work does. */
  async drain(): Promise<void> {
    for (this.fill(); this.#running.size > 0; ) await Promise.race(this.#running.values());
  }

  get #free(): number[] {
    return this.#lanes.filter((lane) => !this.#running.has(lane));
  }

  async #follow({ lane, done }: Work): Promise<void> {
    await done;
    this.#running.delete(lane);
    this.fill();
  }
}
