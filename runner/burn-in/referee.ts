import { claimFor } from '../../lib/burn-in/claim.js';
import { Ledger } from '../../lib/burn-in/ledger.js';
import type { Unit } from '../../lib/burn-in/plan.js';
import { progressOf } from '../../lib/burn-in/progress.js';
import { type Attempt, isFailure } from '../../lib/results/attempt.js';
import type { Shard } from '../../lib/results/shard.js';
import { refOf } from '../../lib/results/test-ref.js';
import type { Journal } from '../journal.js';
import type { BurnInOptions } from '../options/options.js';
import { OutageWatch } from '../outage-watch.js';
import type { Artifacts } from './artifacts.js';
import { Limits } from './limits.js';

const PROGRESS_EVERY_MS = 200;

/** Admits evidence to the ledger, reports progress, and counts the failures towards their limit. */
export class Referee {
  ledger: Ledger;
  readonly limits: Limits;
  readonly outages: OutageWatch;
  /** Of setup and teardown tests. Their artifacts are kept too. */
  readonly setupFailures: Attempt[] = [];
  readonly #journal: Journal;
  readonly #artifacts: Artifacts;
  readonly #options: BurnInOptions;
  /** Tests that were condemned before the repeats. */
  #condemned = 0;
  #beganAtMs = 0;
  #progressDue = false;

  constructor(options: BurnInOptions, journal: Journal, artifacts: Artifacts, shard?: Shard) {
    this.#options = options;
    this.#journal = journal;
    this.#artifacts = artifacts;
    this.ledger = new Ledger([], claimFor(options), { shard, indirectShare: options.indirectShare });
    this.outages = new OutageWatch(journal);
    this.limits = new Limits(options, journal, 'burn-in');
  }

  limitTo(ms: number): void {
    this.limits.limitTo(ms);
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

  /** After a search for races, which has condemned this many tests and left these units. */
  startRepeats(units: Unit[], condemned: number): void {
    this.expect(units);
    this.#condemned = condemned;
    this.#beganAtMs = this.#journal.elapsedMs;
    this.review();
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
    if (!maxFailures || accounts.reduce((total, account) => total + account.condemned, this.#condemned) < maxFailures)
      return;
    if (accounts.some((account) => account.needed > 0)) this.limits.stop('maxFailures');
  }

  finish(): void {
    this.limits.finish();
    if (this.#progressDue) this.#emitProgress();
  }

  #emitProgress(): void {
    this.#progressDue = false;
    this.#journal.emit({
      type: 'progress',
      ...progressOf(this.ledger, this.#journal.elapsedMs - this.#beganAtMs, this.limits.remainingMs),
    });
  }
}
