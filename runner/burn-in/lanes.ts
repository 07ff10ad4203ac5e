import path from 'node:path';
import type { Batch } from '../../lib/burn-in/plan.js';
import { nextOrder } from '../../lib/burn-in/scheduler.js';
import type { LaneTask, Report } from '../playwright/messages.js';
import type { BatchRun, LanePool } from '../pool/lane-pool.js';
import type { TestLog } from '../suite/test-log.js';
import type { Setting, Staged } from './stage.js';

/** Lanes that keep dying have a cause, which running the batch again will not cure. */
const MAX_LOST_LANES = 2;

export interface Equipment {
  pool: LanePool;
  size: number;
  staged: Staged;
  log: TestLog;
  scratchDir: string;
  fresh: boolean;
}

/** Feeds the lanes with what the scheduler orders, and the ledger with what they report, until neither has more. */
export class Lanes {
  unsupported = false;
  readonly #setting: Setting;
  readonly #equipment: Equipment;
  readonly #running = new Map<Batch, { run: BatchRun; done: Promise<void> }>();
  /** For each lane, no fewer than the workers it has started. */
  readonly #started: number[];
  #fresh: boolean;
  #lost = 0;

  constructor(setting: Setting, equipment: Equipment) {
    this.#setting = setting;
    this.#equipment = equipment;
    this.#fresh = equipment.fresh;
    this.#started = Array.from({ length: equipment.size }, () => 0);
  }

  get nextWorkerIndex(): number {
    return this.#equipment.staged.handover.nextWorkerIndex + this.#equipment.size * Math.max(...this.#started);
  }

  async run(): Promise<void> {
    const { journal, referee } = this.#setting;
    const forget = journal.onStop(() => this.#stop());
    for (this.#fill(); this.#running.size > 0; this.#fill()) {
      await Promise.race([...this.#running.values()].map(({ done }) => done));
      referee.review();
      for (const [batch, { run }] of this.#running)
        if (!referee.ledger.isUseful(batch)) run.send({ type: 'finishRound' });
    }
    forget();
  }

  #stop(): void {
    for (const { run } of this.#running.values()) run.send({ type: 'stop' });
  }

  #fill(): void {
    const { journal, referee } = this.#setting;
    const { size } = this.#equipment;
    for (let lane = 0; lane < size && !journal.isStopping && !this.unsupported; lane++) {
      if ([...this.#running.keys()].some((batch) => batch.lane === lane)) continue;
      const order = nextOrder(referee.ledger, { lanes: size, fresh: this.#fresh, remainingMs: referee.remainingMs });
      if (!order) return;
      this.#start(referee.ledger.open(order, lane));
    }
  }

  #start(batch: Batch): void {
    const { journal, referee } = this.#setting;
    // Admitting a failure takes a look at the servers, and the ledger needs a batch's attempts in order.
    let admitted = Promise.resolve();
    let attempts = 0;
    const run = this.#equipment.pool.run(this.#taskFor(batch), (report) => {
      if (report.type === 'attemptEnd') {
        const { round, testId, attempt } = report;
        attempts++;
        admitted = admitted.then(() =>
          referee.admit(attempt, () => referee.ledger.record(batch, round, testId, attempt), { staged: true }),
        );
      }
      this.#onReport(report);
    });
    const done = run.ended.then(async ({ interrupted, lost, processesStarted }) => {
      await admitted;
      referee.ledger.close(batch);
      this.#running.delete(batch);
      // A lost lane may have forked a worker that it never reported.
      this.#started[batch.lane] = (this.#started[batch.lane] ?? 0) + processesStarted + (lost ? 1 : 0);
      if (journal.isStopping || this.unsupported) return;
      if (interrupted) journal.stop('interrupted');
      else if (lost) this.#onLost(lost);
      else if (attempts === 0 && journal.hasErrors) journal.stop();
      else if (attempts === 0)
        journal.fail({
          message: 'Playwright ran none of the tests that a lane gave it. Please report this as a bug in Kiln.',
        });
    });
    this.#running.set(batch, { run, done });
  }

  #onReport(report: Report): void {
    const { journal } = this.#setting;
    this.#equipment.log.add(report, 'dependencies');
    if (report.type === 'error') journal.addError(report.error);
    if (report.type === 'notice') journal.addNotice(report.message);
    if (report.type !== 'unsupported') return;
    if (report.feature === 'reuse') {
      this.#fresh = true;
      journal.addNotice(
        'This Playwright does not let Kiln reuse workers, so every run starts a new one. That is slower, and as exact.',
      );
    } else {
      this.unsupported = true;
      this.#stop();
    }
  }

  #onLost(reason: string): void {
    const { journal } = this.#setting;
    if (++this.#lost > MAX_LOST_LANES) journal.fail({ message: `Lanes keep failing: ${reason}` });
    else journal.addNotice(`A lane was lost (${reason}), so its runs were done again.`);
  }

  #taskFor({ lane, rounds }: Batch): LaneTask {
    const { staged, size, scratchDir } = this.#equipment;
    const { handover, addresses } = staged;
    return {
      handover,
      projectIndex: rounds[0]?.[0]?.unit.projectIndex ?? 0,
      rounds: rounds.map((turns) =>
        turns.map(({ unit, repeatEachIndex }) => ({
          repeatEachIndex,
          tests: unit.tests.flatMap((test) => addresses[test.id] ?? []),
        })),
      ),
      parallelIndex: lane,
      // Interleaved, so that indexes are unique without asking, and stay small enough to add to a port number.
      workerIndexes: { first: handover.nextWorkerIndex + lane + size * (this.#started[lane] ?? 0), step: size },
      scratchDir: path.join(scratchDir, `.lane-${lane}`),
    };
  }
}
