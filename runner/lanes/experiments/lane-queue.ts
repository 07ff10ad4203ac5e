import { canShareBatch, canStart, workersFor } from '../../../lib/burn-in/concurrency.js';
import type { Batch } from '../../../lib/burn-in/plan.js';
import { idOfStep, type Step, stepsOf } from '../../../lib/experiments/steps.js';
import { Dispatcher, type Work } from '../dispatcher.js';
import type { Executor } from '../executor.js';
import type { Testbed } from '../testbed.js';
import { LaneWorker } from './lane-worker.js';
import { RepeatIndexes } from './repeat-indexes.js';

export interface Need {
  /** They could share a worker. The last is the job's own. */
  steps: Step[];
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
  readonly suite: Step[];
  readonly indexes: RepeatIndexes;
  readonly #workers: LaneWorker[];
  readonly #dispatcher: Dispatcher;
  readonly #running = new Map<LaneWorker, Job>();
  /** By rank, and then as they came. */
  readonly #waiting: Job[] = [];

  constructor(testbed: Testbed, executor: Executor, indexes = new RepeatIndexes()) {
    this.testbed = testbed;
    this.executor = executor;
    this.suite = stepsOf(testbed.units);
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

  /** The steps that are waiting to run, and could share a worker with this one. */
  upcoming(own: Step, count: number): Step[] {
    const steps = this.#waiting.flatMap(({ steps, rank }) => (rank < 0 || steps.length > 1 ? [] : steps));
    return steps.filter((step) => canShareBatch(step, own)).slice(0, count);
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
    const isLastOf = ({ lastStep }: LaneWorker): boolean =>
      lastStep !== undefined && idOfStep(lastStep) === ownIdOf(job);
    if (isLastOf(worker)) return 0;
    return worker.historyFor(job.steps) && !worker.hasFailed ? 1 : 2;
  }

  #mayStart(job: Job, worker: LaneWorker): boolean {
    const others = this.#workers.flatMap((other): Batch[] => {
      const steps = [
        ...(this.#running.get(other)?.steps ?? []),
        ...((this.#holdsUp(other) && other.lastStep && [other.lastStep]) || []),
      ];
      return other === worker
        ? []
        : steps.slice(0, 1).map((unit) => ({ lane: 0, rounds: [[{ unit, repeatEachIndex: 0 }]], replay: false }));
    });
    const excludes = (other: Job): boolean => sharesUnit(job, other);
    return job.steps.every((step) => canStart(step, others)) && ![...this.#running.values()].some(excludes);
  }

  /** A worker counts against locks and its project's `workers` for as long as it lives. */
  #holdsUp({ isOpen, lastStep }: LaneWorker): boolean {
    return isOpen && lastStep !== undefined && workersFor(lastStep, this.executor.size) < this.executor.size;
  }
}

function ownIdOf({ steps }: Job): string | undefined {
  return steps.map(idOfStep).at(-1);
}

function sharesUnit(a: Job, b: Job): boolean {
  return a.steps.some((step) => b.steps.some(({ unitIndex }) => unitIndex === step.unitIndex));
}
