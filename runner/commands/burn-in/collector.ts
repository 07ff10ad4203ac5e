import { Ledger } from '../../../lib/burn-in/ledger.js';
import type { Unit } from '../../../lib/burn-in/plan.js';
import { progressOf } from '../../../lib/burn-in/progress.js';
import type { Attempt } from '../../../lib/results/attempt.js';
import { refOf } from '../../../lib/results/test-ref.js';
import type { Call } from '../../call/call.js';
import type { Testbed } from '../../lanes/testbed.js';
import type { BurnInPlan } from './plan-burn-in.js';

const PROGRESS_EVERY_MS = 200;

/** Admits evidence to the ledger, reports progress, and counts the failures towards their limit. */
export class Collector {
  ledger: Ledger;
  readonly plan: BurnInPlan;
  readonly testbed: Testbed;
  readonly #call: Call;
  /** Tests that were condemned before the repeats. */
  #condemned = 0;
  #beganAtMs = 0;
  #progressDue = false;

  constructor(plan: BurnInPlan, testbed: Testbed) {
    this.plan = plan;
    this.testbed = testbed;
    this.#call = testbed.call;
    this.ledger = new Ledger([], plan.claim, { shard: plan.shard, indirectShare: plan.indirectShare });
  }

  /** Starts a new ledger. */
  expect(units: Unit[]): void {
    this.ledger = new Ledger(units, this.ledger.claim, this.ledger.division);
  }

  begin(workers: number): void {
    this.#beganAtMs = this.#call.elapsedMs;
    this.#call.emit({
      type: 'begin',
      tests: this.ledger.accounts.flatMap(({ unit }) => unit.tests.map(refOf)),
      workers,
    });
    this.#emitProgress();
  }

  /** After a search for races, which has condemned this many tests and left these units. */
  startRepeats({ units, condemned }: { units: Unit[]; condemned: number }): void {
    this.expect(units);
    this.#condemned = condemned;
    this.#beganAtMs = this.#call.elapsedMs;
    this.review();
  }

  /** Calls `record` if the testbed admits the attempt. */
  async admit(attempt: Attempt, record: () => void, how?: { staged: boolean }): Promise<void> {
    const { outages } = this.testbed;
    if (!(await this.testbed.admits(attempt, how))) {
      // The failures that it took to find an outage were its doing too.
      if (outages.found && !outages.anyPassed) this.expect(this.ledger.accounts.map(({ unit }) => unit));
      return;
    }
    record();
    if (this.#progressDue) return;
    this.#progressDue = true;
    // A review reads every account, so a larger suite gets fewer.
    this.#call.after(
      Math.max(PROGRESS_EVERY_MS, this.ledger.accounts.length / 2),
      () => this.#progressDue && this.review(),
    );
  }

  /** Reports progress and applies `maxFailures`. It reads the whole ledger, so it is not done for every attempt. */
  review(): void {
    this.#emitProgress();
    const { maxFailures } = this.plan.limits;
    const { accounts } = this.ledger;
    if (!maxFailures || accounts.reduce((total, account) => total + account.condemned, this.#condemned) < maxFailures)
      return;
    if (accounts.some((account) => account.needed > 0)) this.testbed.limits.stop('maxFailures');
  }

  finish(): void {
    if (this.#progressDue) this.#emitProgress();
  }

  #emitProgress(): void {
    this.#progressDue = false;
    this.#call.emit({
      type: 'progress',
      ...progressOf(this.ledger, this.#call.elapsedMs - this.#beganAtMs),
    });
  }
}
