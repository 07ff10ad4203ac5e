/** Work that may go on side by side, and work that needs all the rest to stand still. */
export class Turns {
  readonly #running = new Set<{ hadCompany: boolean; done: Promise<unknown> }>();
  /** Resolves when all that has asked to be alone is over. */
  #turn: Promise<unknown> = Promise.resolve();

  async together<Value>(start: () => Promise<Value>): Promise<{ value: Value; hadCompany: boolean }> {
    for (let turn: unknown; turn !== this.#turn; await turn) turn = this.#turn;
    const own = { hadCompany: this.#running.size > 0, done: start() };
    for (const other of this.#running) other.hadCompany = true;
    this.#running.add(own);
    const value = await own.done.finally(() => this.#running.delete(own));
    return { value, hadCompany: own.hadCompany };
  }

  alone<Value>(start: () => Promise<Value>): Promise<Value> {
    const done = this.#turn.then(() => Promise.allSettled([...this.#running].map((each) => each.done))).then(start);
    this.#turn = done.catch(() => {});
    return done;
  }
}
