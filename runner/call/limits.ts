import type { StoppedBy } from '../../lib/results/result.js';
import type { Call } from './call.js';

export interface LimitPlan {
  budgetMs?: number;
  /** 0 is none. Left out, the config's applies. */
  globalTimeoutMs?: number;
  /** Of tests that are ruled out. */
  maxFailures?: number;
}

/** Keeps the time of a call that repeats tests, and calls it off when a limit is reached. */
export class Limits {
  stoppedBy: StoppedBy | undefined;
  readonly #call: Call;
  readonly #work: string;
  readonly #budgetMs: number | undefined;
  readonly #cancelBudget: (() => void) | undefined;

  /** `work` is what messages call it. */
  constructor({ budgetMs, globalTimeoutMs }: LimitPlan, call: Call, work: string) {
    this.#call = call;
    this.#work = work;
    this.#budgetMs = budgetMs;
    if (budgetMs !== undefined) this.#cancelBudget = call.after(budgetMs - call.elapsedMs, () => this.stop('budget'));
    if (globalTimeoutMs) this.limitTo(globalTimeoutMs);
  }

  get remainingMs(): number | undefined {
    return this.#budgetMs === undefined ? undefined : this.#budgetMs - this.#call.elapsedMs;
  }

  /** The global timeout, counted from the start of the call. */
  limitTo(ms: number): void {
    this.#call.after(ms - this.#call.elapsedMs, () => {
      this.#call.addError({
        message: `The global timeout of ${ms / 1000} s ended the ${this.#work}. Raise \`globalTimeout\`, or set it to 0 and use \`budget\`.`,
      });
      this.#call.stop('timedOut');
    });
  }

  stop(reason: StoppedBy): void {
    if (this.#call.isStopping) return;
    this.stoppedBy = reason;
    this.#call.stop();
  }

  /** The evidence is in, and the budget does not cover teardown. */
  finish(): void {
    this.#cancelBudget?.();
  }
}
