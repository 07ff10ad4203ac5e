import { claimFor } from '../../lib/burn-in/claim.js';
import { Ledger } from '../../lib/burn-in/ledger.js';
import type { Unit } from '../../lib/burn-in/plan.js';
import { progressOf } from '../../lib/burn-in/progress.js';
import { type Attempt, isFailure } from '../../lib/results/attempt.js';
import type { BurnInResult } from '../../lib/results/burn-in-result.js';
import { refOf } from '../../lib/results/test-ref.js';
import type { Shard } from '../../lib/shards/shard.js';
import type { Journal } from '../journal.js';
import type { BurnInOptions } from '../options/options.js';
import { toMilliseconds } from '../options/rules.js';
import { OutageWatch } from '../outage-watch.js';
import type { Artifacts } from './artifacts.js';

const PROGRESS_EVERY_MS = 200;

/** Admits evidence to the ledger, keeps the time, and calls the burn-in off when a limit is reached. */
export class Referee {
  ledger: Ledger;
  stoppedBy: BurnInResult['stoppedBy'];
  readonly outages: OutageWatch;
  /** Of setup and teardown tests. Their artifacts are kept too. */
  readonly setupFailures: Attempt[] = [];
  readonly #journal: Journal;
  readonly #artifacts: Artifacts;
  readonly #options: BurnInOptions;
  readonly #budgetMs: number | undefined;
  #cancelBudget: (() => void) | undefined;
  #beganAtMs = 0;
  #progressDue = false;

  constructor(options: BurnInOptions, journal: Journal, artifacts: Artifacts, shard?: Shard) {
    this.#options = options;
    this.#journal = journal;
    this.#artifacts = artifacts;
    this.ledger = new Ledger([], claimFor(options), { shard, indirectShare: options.indirectShare });
    this.outages = new OutageWatch(journal);
    this.#budgetMs = options.budget === undefined ? undefined : toMilliseconds(options.budget);
    if (this.#budgetMs !== undefined) this.#cancelBudget = journal.after(this.#budgetMs, () => this.#stop('budget'));
    if (options.globalTimeout) this.limitTo(options.globalTimeout);
  }

  get remainingMs(): number | undefined {
    return this.#budgetMs === undefined ? undefined : this.#budgetMs - this.#journal.elapsedMs;
  }

  /** The global timeout, counted from the start of the call. */
  limitTo(ms: number): void {
    this.#journal.after(ms - this.#journal.elapsedMs, () => {
      this.#journal.addError({
        message: `The global timeout of ${ms / 1000} s ended the burn-in. Raise \`globalTimeout\`, or set it to 0 and use \`budget\`.`,
      });
      this.#journal.stop('timedOut');
    });
  }

  /** Starts a new ledger. */
  expect(units: Unit[]): void {
    this.ledger = new Ledger(units, this.ledger.claim, this.ledger.division);
  }

  begin(workers: number): void {
    this.#beganAtMs = this.#journal.elapsedMs;
    this.outages.arm();
    this.#journal.emit({
      type: 'begin',
      tests: this.ledger.accounts.flatMap(({ unit }) => unit.tests.map(refOf)),
      workers,
    });
    this.#emitProgress();
  }

  /** Calls `record` unless the attempt met an outage, or failed only after the order to stop. */
  async admit(attempt: Attempt, record: () => void, { staged }: { staged: boolean }): Promise<void> {
    const failed = isFailure(attempt);
    if (!failed) this.#artifacts.discard(attempt);
    if (failed && this.#journal.isStopping) return;
    if (await this.outages.check(attempt, { staged })) {
      // The failures that it took to find the outage were its doing too.
      if (!this.outages.anyPassed) this.expect(this.ledger.accounts.map(({ unit }) => unit));
      return;
    }
    record();
    if (this.#progressDue) return;
    this.#progressDue = true;
    // A review reads every account, so a larger suite gets fewer.
    this.#journal.after(
      Math.max(PROGRESS_EVERY_MS, this.ledger.accounts.length / 2),
      () => this.#progressDue && this.review(),
    );
  }

  /** Reports progress and applies `maxFailures`. It reads the whole ledger, so it is not done for every attempt. */
  review(): void {
    this.#emitProgress();
    const { maxFailures } = this.#options;
    const { accounts } = this.ledger;
    if (!maxFailures || accounts.reduce((total, account) => total + account.condemned, 0) < maxFailures) return;
    if (accounts.some((account) => account.needed > 0)) this.#stop('maxFailures');
  }

  /** The evidence is in, and the budget does not cover teardown. */
  finish(): void {
    this.#cancelBudget?.();
    if (this.#progressDue) this.#emitProgress();
  }

  #emitProgress(): void {
    this.#progressDue = false;
    this.#journal.emit({
      type: 'progress',
      ...progressOf(this.ledger, this.#journal.elapsedMs - this.#beganAtMs, this.remainingMs),
    });
  }

  #stop(reason: BurnInResult['stoppedBy']): void {
    if (this.#journal.isStopping) return;
    this.stoppedBy = reason;
    this.#journal.stop();
  }
}
