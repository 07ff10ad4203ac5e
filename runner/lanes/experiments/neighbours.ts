import type { Observation, Trial } from '../../../lib/experiments/log.js';
import { idOfRunnable, type Runnable } from '../../../lib/experiments/runnables.js';
import { ranToEnd } from '../../../lib/results/attempt.js';
import type { LaneQueue } from './lane-queue.js';
import { LaneWorker, type Round, times } from './lane-worker.js';
import { observe, untilOtherWorker } from './real-lab.js';

/** A neighbour runs this often in a row, so that one of its runs meets one of the test's. */
const RUNS_IN_A_ROW = 3;
/** A worker takes a while to start, so it is ready for at least this many runs. */
const MIN_BATCH = 30;

/** Keeps tests running on every lane but the first, which the test under study has. */
export class Neighbours {
  /** What copies of the test have seen. Of two that collide, either may be the one that fails. */
  readonly copies: Observation[] = [];
  readonly #runnables: Runnable[];
  readonly #ended: Promise<unknown>;
  #runsLeft: number;
  #isOver = false;
  readonly #isCopy: boolean;
  #onCopy = (): void => {};

  /** Copies of the test fill the lanes. Other tests take one, since their locks may not let them overlap. */
  constructor({ testbed, executor, indexes }: LaneQueue, own: Runnable, trial: Trial) {
    this.#runnables = trial.variation.beside ?? [];
    this.#runsLeft = RUNS_IN_A_ROW * this.#runnables.length;
    const isCopy = this.#runnables[0]?.index === own.index;
    this.#isCopy = isCopy;
    const lanes = isCopy ? Math.min(executor.size, own.projectWorkers ?? Infinity) - 1 : 1;
    const keepGoing = async (lane: number): Promise<void> => {
      const worker = new LaneWorker({ testbed, executor, lane, indexes });
      const isWanted = (): boolean => !this.#isOver && !testbed.call.isStopping;
      const work = isCopy ? this.#runCopies(worker, own, trial, isWanted) : this.#runOthers(worker, isWanted);
      await work.finally(() => worker.close());
    };
    // Whatever stops them stops the test's own lane too.
    this.#ended = Promise.allSettled(Array.from({ length: lanes }, (_, lane) => keepGoing(lane + 1)));
  }

  are(runnables: Runnable[] = []): boolean {
    return runnables.map(idOfRunnable).join() === this.#runnables.map(idOfRunnable).join();
  }

  /** Marks a run of the test. Its turn ends when each neighbour has had its own. */
  mark(seen: Observation): Observation {
    const hasNeighboursLeft = this.#runsLeft > 0;
    if (!hasNeighboursLeft) this.#runsLeft = RUNS_IN_A_ROW * this.#runnables.length;
    return { ...seen, hasNeighboursLeft };
  }

  /** Resolves once a copy has run too. A quick test would otherwise pass many times while their workers start. */
  async keepPace(): Promise<void> {
    if (!this.#isCopy || this.copies.length > 0) return;
    const next = new Promise<void>((resolve) => {
      this.#onCopy = resolve;
    });
    await Promise.race([next, this.#ended]);
  }

  async stop(): Promise<void> {
    this.#isOver = true;
    await this.#ended;
  }

  async #runCopies(worker: LaneWorker, own: Runnable, trial: Trial, isWanted: () => boolean): Promise<void> {
    while (isWanted()) {
      const seen = await observe(worker, own, trial);
      if (seen && ranToEnd(seen.attempt)) this.copies.push(seen);
      this.#runsLeft--;
      this.#onCopy();
    }
  }

  async #runOthers(worker: LaneWorker, isWanted: () => boolean): Promise<void> {
    const pass = this.#runnables.flatMap((runnable) => times(RUNS_IN_A_ROW, [runnable]));
    const from = (first: number): Round[] =>
      Array.from({ length: Math.max(MIN_BATCH, pass.length) }, (_, at) => pass[(first + at) % pass.length] ?? []);
    for (let done = 0; isWanted(); done++) {
      const [round = [], ...later] = from(done);
      await worker.run(round, { later: () => untilOtherWorker(later, round) });
      this.#runsLeft--;
    }
  }
}
