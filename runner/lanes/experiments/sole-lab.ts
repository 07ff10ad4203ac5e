import { type Inquiry, OutOfTime } from '../../../lib/experiments/inquiry.js';
import { failed, type Log, type Observation, type Trial } from '../../../lib/experiments/log.js';
import type { Runnable } from '../../../lib/experiments/runnables.js';
import type { TestRef } from '../../../lib/results/test-ref.js';
import type { Testbed } from '../testbed.js';
import { LaneQueue } from './lane-queue.js';
import { Neighbours } from './neighbours.js';
import { runInQueue } from './real-lab.js';
import { RepeatIndexes } from './repeat-indexes.js';

/** A testbed that one test at a time has to itself. Only there can a trial have neighbours, or a new stage. */
export class SoleLab {
  readonly testbed: Testbed;
  /** Of the latest stage that could be set up. Its suite has the whole of the projects under study. */
  queue: LaneQueue | undefined;
  readonly #indexes: RepeatIndexes;
  #neighbours: Neighbours | undefined;

  /** It begins on the testbed's stage, if that has one. */
  constructor(testbed: Testbed, indexes = new RepeatIndexes()) {
    this.testbed = testbed;
    this.#indexes = indexes;
    if (testbed.executor) this.queue = new LaneQueue(testbed, testbed.executor, indexes);
  }

  /** Tears down the servers and set-up, and starts them again. If that fails, the call is stopping. */
  async restage(): Promise<void> {
    const { testbed } = this;
    await this.close();
    const executor = await testbed.setUp();
    if (executor) this.queue = new LaneQueue(testbed, executor, this.#indexes);
    this.#checkLanes();
    if (!executor) testbed.call.stop();
  }

  /** `deadlineMs` is on the call's clock. */
  async conduct(inquiry: Inquiry, test: TestRef, own: Runnable, deadlineMs = Infinity): Promise<Log> {
    const { call } = this.testbed;
    let announced: string | undefined;
    const run = async (trial: Trial): Promise<Observation | undefined> => {
      if (call.elapsedMs > deadlineMs) throw new OutOfTime();
      const name = trial.label?.name ?? 'alone';
      if (name !== announced) call.emit({ type: 'experiment', test, name });
      announced = name;
      return this.#run(own, trial);
    };
    return inquiry.conduct({ run }).finally(() => this.close());
  }

  async close(): Promise<void> {
    await this.#stopNeighbours();
    await this.queue?.close();
  }

  async #run(own: Runnable, trial: Trial): Promise<Observation | undefined> {
    const { call } = this.testbed;
    if (trial.isOnNewStage) await this.restage();
    if (!this.#neighbours?.are(trial.variation.beside)) await this.#stopNeighbours();
    this.#checkLanes();
    if (call.hasErrors) call.stop();
    if (call.isStopping || !this.queue) throw new OutOfTime();
    if (!trial.variation.beside) return runInQueue(this.queue, own, trial);
    // They start together with the test, each in a new worker, so that none runs alone while another is starting.
    if (!this.#neighbours) await this.queue.close();
    const neighbours = this.#neighbours ?? new Neighbours(this.queue, own, trial);
    this.#neighbours = neighbours;
    const copy = neighbours.copies.shift();
    const seen = copy ?? (await runInQueue(this.queue, own, trial));
    if (seen && failed(seen)) await this.#stopNeighbours();
    else if (!copy) await neighbours.keepPace();
    return seen && neighbours.mark(seen);
  }

  async #stopNeighbours(): Promise<void> {
    await this.#neighbours?.stop();
    this.#neighbours = undefined;
  }

  #checkLanes(): void {
    if (this.testbed.hasLanes && !['lanes', 'reuse'].some((needed) => this.queue?.executor.lacks.has(needed))) return;
    this.testbed.call.fail({
      message:
        'This Playwright does not let Kiln choose what a worker runs, which experiments need. Upgrade playwright-kiln.',
    });
  }
}
