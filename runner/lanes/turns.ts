/** Work that may go on side by side, and work that needs all the rest to stand still. */
export class Turns {
  readonly #running = new Set<Promise<unknown>>();
  /** Resolves when all that has asked to be alone is over. */
  #turn: Promise<unknown> = Promise.resolve();

  async together<Value>(start: () => Promise<Value>): Promise<Value> {
    for (let turn: unknown; turn !== this.#turn; await turn) turn = this.#turn;
    const done = start();
    this.#running.add(done);
    return done.finally(() => this.#running.delete(done));
  }

  alone<Value>(start: () => Promise<Value>): Promise<Value> {
    const done = this.#turn.then(() => Promise.allSettled(this.#running)).then(start);
    this.#turn = done.catch(() => {});
    return done;
  }
}
