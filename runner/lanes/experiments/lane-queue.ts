import { canShareBatch, canStart, workersFor } from '../../../lib/burn-in/concurrency.js';
import type { Batch } from '../../../lib/burn-in/plan.js';
import { idOfRunnable, type Runnable, runnablesOf } from '../../../lib/experiments/runnables.js';
import { Dispatcher, type Work } from '../dispatcher.js';
import type { Executor } from '../executor.js';
import type { Testbed } from '../testbed.js';
import { LaneWorker } from './lane-worker.js';
import { RepeatIndexes } from './repeat-indexes.js';

export interface Need {
  /** They could share a worker. The last is the job's own. */
  runnables: Runnable[];
  /** The lowest goes first. */
  rank: number;
}

interface Job extends Need {
  /** With no worker, the job is not to be done. */
  start(worker: LaneWorker | undefined): Promise<unknown>;
}

/** Lends the lanes of one stage to one job after another, as far as locks allow. Tests of one unit never run side by side. */
export class LaneQueue {
  readonly testbed: Testbed;
  readonly executor: Executor;
  readonly suite: Runnable[];
  readonly indexes: RepeatIndexes;
  readonly #workers: LaneWorker[];
  readonly #dispatcher: Dispatcher;
  readonly #running = new Map<LaneWorker, Job>();
  /** By rank, and then as they came. */
  readonly #waiting: Job[] = [];

  constructor(testbed: Testbed, executor: Executor, indexes = new RepeatIndexes()) {
    this.testbed = testbed;
    this.executor = executor;
    this.suite = runnablesOf(testbed.units);
    this.indexes = indexes;
    this.#workers = Array.from(
      { length: executor.size },
      (_, lane) => new LaneWorker({ testbed, executor, lane, indexes }),
    );
    this.#dispatcher = new Dispatcher(executor.size, (free) => this.#startNext(free));
  }

  /** Nothing if the call stops before the job's turn. */
  withWorker<Value>(need: Need, work: (worker: LaneWorker) => Promise<Value>): Promise<Value | undefined> {
    return new Promise((resolve, reject) => {
      const start: Job['start'] = (worker) =>
        (worker ? work(worker) : Promise.resolve(undefined)).then(resolve, reject);
      this.#waiting.splice(this.#waiting.findLastIndex(({ rank }) => rank <= need.rank) + 1, 0, { ...need, start });
      // Jobs come in numbers, and a worker that starts should know of those that are next.
      setImmediate(() => this.#dispatcher.fill());
    });
  }

  /** For a job that brings a process of its own. It goes before all runs. */
  withLane<Value>(need: Omit<Need, 'rank'>, work: (lane: number) => Promise<Value>): Promise<Value | undefined> {
    return this.withWorker({ ...need, rank: -1 }, (worker) => worker.close().then(() => work(worker.access.lane)));
  }

  /** The runnables that are waiting to run, and could share a worker with this one. */
  upcoming(own: Runnable, count: number): Runnable[] {
    const runnables = this.#waiting.flatMap(({ runnables, rank }) =>
      rank < 0 || runnables.length > 1 ? [] : runnables,
    );
    return runnables.filter((runnable) => canShareBatch(runnable, own)).slice(0, count);
  }

  /** The runs that are waiting are not done. */
  withdrawRuns(): void {
    const first = this.#waiting.findIndex(({ rank }) => rank >= 0);
    for (const job of first < 0 ? [] : this.#waiting.splice(first)) void job.start(undefined);
  }

  /** Lets the workers that are waiting for a round tear down. */
  async close(): Promise<void> {
    await Promise.all(this.#workers.map((worker) => worker.close()));
  }

  #startNext(freeLanes: number[]): Work | undefined {
    if (this.testbed.call.isStopping) for (const job of this.#waiting.splice(0)) void job.start(undefined);
    const free = this.#workers.filter(({ access }) => freeLanes.includes(access.lane));
    const [job, worker] = this.#bestMatch(free) ?? [];
    if (job && worker) {
      this.#waiting.splice(this.#waiting.indexOf(job), 1);
      this.#running.set(worker, job);
      // The job counts as running until its owner has asked for the next, which can then have the same lane.
      const done = job.start(worker).then(() => new Promise(setImmediate));
      return { lane: worker.access.lane, done: done.then(() => this.#running.delete(worker)) };
    }
    const inTheWay = this.#waiting.length > 0 && free.find((each) => this.#holdsUp(each));
    return inTheWay ? { lane: inTheWay.access.lane, done: inTheWay.close() } : undefined;
  }

  /** Among the jobs of the lowest rank that may start, the one that a free worker is readiest for. */
  #bestMatch(free: LaneWorker[]): [Job, LaneWorker] | undefined {
    let best: { job: Job; worker: LaneWorker; cost: number } | undefined;
    for (const job of this.#waiting) {
      if (best && job.rank > best.job.rank) break;
      for (const worker of free) {
        const cost = this.#costOf(job, worker);
        if (cost < (best?.cost ?? Infinity) && this.#mayStart(job, worker)) best = { job, worker, cost };
      }
    }
    return best && [best.job, best.worker];
  }

  /** Best is to go on with the same test, and then with the same worker. */
  #costOf(job: Job, worker: LaneWorker): number {
    const isLastOf = ({ lastRunnable }: LaneWorker): boolean =>
      lastRunnable !== undefined && idOfRunnable(lastRunnable) === ownIdOf(job);
    if (isLastOf(worker)) return 0;
    return worker.historyFor(job.runnables) && !worker.hasFailed ? 1 : 2;
  }

  #mayStart(job: Job, worker: LaneWorker): boolean {
    const others = this.#workers.flatMap((other): Batch[] => {
      const runnables = [
        ...(this.#running.get(other)?.runnables ?? []),
        ...((this.#holdsUp(other) && other.lastRunnable && [other.lastRunnable]) || []),
      ];
      return other === worker
        ? []
        : runnables.slice(0, 1).map((unit) => ({ lane: 0, rounds: [[{ unit, repeatEachIndex: 0 }]], replay: false }));
    });
    const excludes = (other: Job): boolean => sharesUnit(job, other);
    return job.runnables.every((runnable) => canStart(runnable, others)) && ![...this.#running.values()].some(excludes);
  }

  /** A worker counts against locks and its project's `workers` for as long as it lives. */
  #holdsUp({ isOpen, lastRunnable }: LaneWorker): boolean {
    return isOpen && lastRunnable !== undefined && workersFor(lastRunnable, this.executor.size) < this.executor.size;
  }
}

function ownIdOf({ runnables }: Job): string | undefined {
  return runnables.map(idOfRunnable).at(-1);
}

function sharesUnit(a: Job, b: Job): boolean {
  return a.runnables.some((runnable) => b.runnables.some(({ unitIndex }) => unitIndex === runnable.unitIndex));
}
