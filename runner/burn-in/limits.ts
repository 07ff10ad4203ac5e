import type { BurnInResult } from '../../lib/results/burn-in-result.js';
import type { Journal } from '../journal.js';
import type { BurnInOptions } from '../options/options.js';
import { toMilliseconds } from '../options/rules.js';

/** Keeps the time of a call that repeats tests, and calls it off when a limit is reached. */
export class Limits {
  stoppedBy: BurnInResult['stoppedBy'];
  readonly #journal: Journal;
  readonly #work: string;
  readonly #budgetMs: number | undefined;
  readonly #cancelBudget: (() => void) | undefined;

  /** `work` is what messages call it. */
  constructor(
    { budget, globalTimeout }: Pick<BurnInOptions, 'budget' | 'globalTimeout'>,
    journal: Journal,
    work: string,
  ) {
    this.#journal = journal;
    this.#work = work;
    this.#budgetMs = budget === undefined ? undefined : toMilliseconds(budget);
    if (this.#budgetMs !== undefined) this.#cancelBudget = journal.after(this.#budgetMs, () => this.stop('budget'));
    if (globalTimeout) this.limitTo(globalTimeout);
  }

  get remainingMs(): number | undefined {
    return this.#budgetMs === undefined ? undefined : this.#budgetMs - this.#journal.elapsedMs;
  }

  /** The global timeout, counted from the start of the call. */
  limitTo(ms: number): void {
    this.#journal.after(ms - this.#journal.elapsedMs, () => {
      this.#journal.addError({
        message: `The global timeout of ${ms / 1000} s ended the ${this.#work}. Raise \`globalTimeout\`, or set it to 0 and use \`budget\`.`,
      });
      this.#journal.stop('timedOut');
    });
  }

  stop(reason: BurnInResult['stoppedBy']): void {
    if (this.#journal.isStopping) return;
    this.stoppedBy = reason;
    this.#journal.stop();
  }

  /** The evidence is in, and the budget does not cover teardown. */
  finish(): void {
    this.#cancelBudget?.();
  }
}
