import path from 'node:path';
import type { Batch } from '../../lib/burn-in/plan.js';
import type { Journal } from '../journal.js';
import type { LaneTask, Report, ReportOf } from '../playwright/messages.js';
import type { TestLog } from '../suite/test-log.js';
import type { BatchRun, LanePool } from './lane-pool.js';

/** Processes that keep dying have a cause, which running the batch again will not cure. */
const MAX_LOST = 2;

export interface Equipment {
  pool: LanePool;
  size: number;
  staged: ReportOf<'staged'>;
  log: TestLog;
  scratchDir: string;
}

export interface Shift extends Pick<BatchRun, 'send'> {
  /** Once every attempt has been taken in. */
  done: Promise<void>;
}

/** The lanes at work on one stage. It runs the batches that it is given, and deals with all that is not an attempt. */
export class Crew {
  /** What this Playwright has turned out not to allow. */
  readonly unsupported = new Set<'reuse' | 'lanes'>();
  readonly #journal: Journal;
  readonly #equipment: Equipment;
  /** For each lane, no fewer than the workers it has started. */
  readonly #started: number[];
  readonly #running = new Set<BatchRun>();
  #lost = 0;

  constructor(journal: Journal, equipment: Equipment) {
    this.#journal = journal;
    this.#equipment = equipment;
    this.#started = Array.from({ length: equipment.size }, () => 0);
  }

  get size(): number {
    return this.#equipment.size;
  }

  get nextWorkerIndex(): number {
    return this.#equipment.staged.handover.nextWorkerIndex + this.size * Math.max(...this.#started);
  }

  /**
   * `take` gets the attempts in order, each when it has finished with the one before. With `onWarmError`, an error of a
   * reused worker goes there, and is not one of the call's.
   */
  start(
    batch: Batch,
    take: (report: ReportOf<'attemptEnd'>) => Promise<void>,
    onWarmError?: (report: ReportOf<'error'>) => void,
  ): Shift {
    const journal = this.#journal;
    let taken = Promise.resolve();
    let attempts = 0;
    let killed: string | undefined;
    const run = this.#equipment.pool.run(this.#taskFor(batch), (report) => {
      if (report.type === 'attemptEnd') {
        attempts++;
        taken = taken.then(() => take(report));
      }
      if (report.type === 'lost') killed = report.reason;
      if (report.type === 'error' && report.round && onWarmError) onWarmError(report);
      else this.#onReport(report);
    });
    this.#running.add(run);
    const done = run.ended.then(async ({ interrupted, lost, processesStarted }) => {
      this.#running.delete(run);
      await taken;
      // A lost lane may have forked a worker that it never reported.
      this.#started[batch.lane] = (this.#started[batch.lane] ?? 0) + processesStarted + (lost ? 1 : 0);
      if (journal.isStopping || this.unsupported.has('lanes')) return;
      if (interrupted) journal.stop('interrupted');
      else if (lost || killed) this.#onLost(lost ? `a lane was lost (${lost})` : killed);
      else if (attempts === 0 && journal.hasErrors) journal.stop();
      else if (attempts === 0)
        journal.fail({
          message: 'Playwright ran none of the tests that a lane gave it. Please report this as a bug in Kiln.',
        });
    });
    return { send: run.send, done };
  }

  stop(): void {
    for (const run of this.#running) run.send({ type: 'stop' });
  }

  #onReport(report: Report): void {
    this.#equipment.log.add(report, 'dependencies');
    if (report.type === 'error') this.#journal.addError(report.error);
    if (report.type === 'notice') this.#journal.addNotice(report.message);
    if (report.type === 'log') this.#journal.emit({ type: 'output', stream: 'stderr', text: report.text });
    if (report.type !== 'unsupported') return;
    this.unsupported.add(report.feature);
    if (report.feature === 'lanes') this.stop();
  }

  #onLost(reason: string | undefined): void {
    if (++this.#lost > MAX_LOST)
      this.#journal.fail({ message: `Processes keep dying: ${reason}. If memory is short, lower \`workers\`.` });
    else this.#journal.addNotice(`Some runs were done again, because ${reason}.`);
  }

  #taskFor({ lane, rounds, stresses, paced, env }: Batch): LaneTask {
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
      stresses,
      paced,
      env,
      parallelIndex: lane,
      // Interleaved, so that indexes are unique without asking, and stay small enough to add to a port number.
      workerIndexes: { first: handover.nextWorkerIndex + lane + size * (this.#started[lane] ?? 0), step: size },
      scratchDir: path.join(scratchDir, `.lane-${lane}`),
    };
  }
}
