import type { Division } from '../../../lib/burn-in/claim.js';
import { Ledger } from '../../../lib/burn-in/ledger.js';
import type { Unit } from '../../../lib/burn-in/plan.js';
import { progressOf } from '../../../lib/burn-in/progress.js';
import type { Mark, PassResult } from '../../../lib/burn-in/second-looks/pass.js';
import { type Attempt, markOf } from '../../../lib/results/attempt.js';
import { refOf } from '../../../lib/results/test-ref.js';
import type { Call } from '../../call/call.js';
import type { Testbed } from '../../lanes/testbed.js';
import type { BurnInPlan } from './plan-burn-in.js';

const PROGRESS_EVERY_MS = 200;

/** Admits evidence to the ledger, reports progress, and counts the failures towards their limit. */
export class Collector {
  ledger: Ledger;
  /** How many new stages it has had. */
  stage = 0;
  readonly plan: BurnInPlan;
  readonly testbed: Testbed;
  readonly #call: Call;
  readonly #marks: Mark[] = [];
  /** Tests that were ruled out before the repeats. */
  #ruledOut = 0;
  #beganAtMs = 0;
  #progressDue = false;

  /** `later` is for a pass after the first. */
  constructor(plan: BurnInPlan, testbed: Testbed, later?: Division) {
    this.plan = plan;
    this.testbed = testbed;
    this.#call = testbed.call;
    this.ledger = new Ledger([], plan.claim, { shard: plan.shard, indirectShare: plan.indirectShare, ...later });
  }

  get result(): PassResult {
    return { tests: this.ledger.results(), marks: this.#marks };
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

  /** After a search for races, which has ruled out this many tests and left these units. */
  startRepeats({ units, ruledOut }: { units: Unit[]; ruledOut: number }): void {
    this.expect(units);
    this.#ruledOut = ruledOut;
    this.#beganAtMs = this.#call.elapsedMs;
    this.review();
  }

  /** Calls `record` if the testbed admits the attempt. */
  async admit(
    { testId, attempt }: { testId: string; attempt: Attempt },
    record: () => void,
    how?: { staged: boolean },
  ): Promise<void> {
    const { outages } = this.testbed;
    if (!(await this.testbed.admits(attempt, how))) {
      // The failures that it took to find an outage were its doing too.
      if (outages.found && !outages.anyPassed) this.expect(this.ledger.accounts.map(({ unit }) => unit));
      return;
    }
    record();
    const [mark, startMs] = [markOf(attempt), Date.parse(attempt.startTime)];
    if (mark === 'pass' || mark === 'fail')
      this.#marks.push({
        testId,
        failed: mark === 'fail',
        startMs,
        endMs: startMs + attempt.durationMs,
        worker: attempt.workerIndex,
        stage: this.stage,
      });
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
    if (this.#isCheck) return;
    this.#emitProgress();
    const { maxFailures } = this.plan.limits;
    const { accounts } = this.ledger;
    if (!maxFailures || accounts.reduce((total, account) => total + account.ruledOut, this.#ruledOut) < maxFailures)
      return;
    if (accounts.some((account) => account.needed > 0)) this.testbed.limits.stop('maxFailures');
  }

  finish(): void {
    if (this.#progressDue && !this.#isCheck) this.#emitProgress();
  }

  get #isCheck(): boolean {
    return this.ledger.division.runsOfEach !== undefined;
  }

  #emitProgress(): void {
    this.#progressDue = false;
    this.#call.emit({
      type: 'progress',
      ...progressOf(this.ledger, this.#call.elapsedMs - this.#beganAtMs),
    });
  }
}
