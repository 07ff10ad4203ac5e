import { messageOf } from '../../kiln-error.js';

/** Registers a clean-up. They run in reverse order, however the work ends. */
export type Defer = (cleanUp: () => unknown) => void;

export class CleanUps {
  readonly #pending: (() => unknown)[] = [];
  #done = false;

  readonly defer: Defer = (cleanUp) => {
    if (typeof cleanUp !== 'function')
      throw new TypeError('defer takes a function, as in defer(() => server.close()).');
    // Code that timed out runs on, and may yet create something. No test is left to hear of an error.
    if (this.#done) void (async () => cleanUp())().catch(() => {});
    else this.#pending.push(cleanUp);
  };

  /** Runs every clean-up, then throws what was thrown, after any `earlier` errors. */
  async run(...earlier: unknown[]): Promise<void> {
    const errors = [...earlier];
    for (let cleanUp = this.#pending.pop(); cleanUp; cleanUp = this.#pending.pop()) {
      try {
        await cleanUp();
      } catch (error) {
        errors.push(error);
      }
    }
    this.#done = true;
    if (errors.length > 1)
      throw new AggregateError(
        errors,
        [`${errors.length} errors:`, ...errors.map((error) => `- ${messageOf(error)}`)].join('\n'),
      );
    if (errors.length === 1) throw errors[0];
  }

  /** If `build` throws, what it had made so far is cleaned up. */
  async guard<Value>(build: (defer: Defer) => Value | Promise<Value>): Promise<Value> {
    try {
      return await build(this.defer);
    } catch (error) {
      await this.run(error);
      throw error;
    }
  }
}
