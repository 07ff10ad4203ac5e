import type { Step } from '../../../lib/diagnosis/lab.js';
import { OutOfTime, type RaceLab, type Run } from '../../../lib/races/lab.js';
import { isFailure, markOf } from '../../../lib/results/attempt.js';
import type { RaceStress } from '../../../lib/stress/stress.js';
import type { FromLane } from '../../playwright/channels/lane-channel.js';
import type { Executor, RunningBatch } from '../executor.js';
import type { Testbed } from '../testbed.js';

/** Enough for a sound test to need one worker. */
const MAX_ROUNDS = 24;

export const CANNOT_DELAY =
  'This Playwright does not let Kiln make things late, which a search for races needs. Upgrade playwright-kiln.';

export interface LaneAccess {
  testbed: Testbed;
  executor: Executor;
  lane: number;
  /** The first of this many repeat indexes. */
  takeIndexes(count: number): number;
  /** On the call's clock. */
  deadlineMs?: number;
}

interface LiveWorker {
  batch: RunningBatch;
  rounds: number;
  /** How many rounds have been started. */
  started: number;
  isOver: boolean;
  /** Ends the round that is underway. */
  settle?(run: Run | undefined): void;
}

/** The lab for one test's races, on one lane. Its worker waits between runs to hear what is late next. */
export class PacedLab implements RaceLab {
  /** The steps that run before the test's own in each round. */
  after: Step[] = [];
  readonly #access: LaneAccess;
  readonly #own: Step;
  readonly #predecessors: Step[];
  #worker: LiveWorker | undefined;

  constructor(access: LaneAccess, own: Step, predecessors: Step[]) {
    this.#access = access;
    this.#own = own;
    this.#predecessors = predecessors;
  }

  addPredecessors(): boolean {
    if (this.after.length === this.#predecessors.length) return false;
    this.after = this.#predecessors;
    if (this.#worker) this.#worker.isOver = true;
    return true;
  }

  async run(stress: RaceStress | undefined, wanted: 'fresh' | 'any'): Promise<Run | undefined> {
    const {
      executor,
      testbed: { call },
      deadlineMs = Infinity,
    } = this.#access;
    if (call.elapsedMs > deadlineMs) throw new OutOfTime();
    if (wanted === 'fresh' || this.#worker?.isOver) await this.close();
    this.#goOn();
    this.#worker?.batch.send('nextRound', { stress });
    const worker = this.#worker ?? this.#start(stress, executor.lacks.has('reuse') ? 1 : MAX_ROUNDS);
    this.#worker = worker;
    worker.isOver = ++worker.started === worker.rounds;
    const run = await new Promise<Run | undefined>((resolve) => {
      worker.settle = resolve;
    });
    if (stress && run && !run.trace && markOf(run.attempt) === 'pass') call.fail({ message: CANNOT_DELAY });
    this.#goOn();
    return run;
  }

  async close(): Promise<void> {
    const batch = this.#worker?.batch;
    this.#worker = undefined;
    batch?.send('finishRound', null);
    await batch?.done;
  }

  #goOn(): void {
    const {
      executor,
      testbed: { call },
    } = this.#access;
    if (['lanes', 'calls', 'clock'].some((needed) => executor.lacks.has(needed))) call.fail({ message: CANNOT_DELAY });
    if (call.isStopping) throw new OutOfTime();
  }

  #start(stress: RaceStress | undefined, rounds: number): LiveWorker {
    const { executor, testbed, lane, takeIndexes } = this.#access;
    const unit = { ...this.#own, tests: [...this.after, this.#own].flatMap(({ tests }) => tests) };
    const first = takeIndexes(rounds);
    const take = async ({ testId, attempt, exposure, round }: FromLane['attemptEnd']): Promise<void> => {
      const failed = isFailure(attempt);
      const counts = await testbed.admits(attempt);
      const isOwn = testId === this.#own.tests.at(-1)?.id;
      if (failed) worker.isOver = true;
      // After a failure before it, the test has a new worker, and is no longer what was asked for.
      if (isOwn || failed)
        worker.settle?.(isOwn && counts ? { attempt, trace: exposure?.trace, position: round } : undefined);
    };
    const batch = {
      lane,
      rounds: Array.from({ length: rounds }, (_, at) => [{ unit, repeatEachIndex: first + at }]),
      stresses: stress ? { [first]: stress } : {},
      paced: true,
      isFollowed: true,
      replay: false,
    };
    const worker: LiveWorker = { batch: executor.start(batch, take), rounds, started: 0, isOver: false };
    void worker.batch.done.then(() => {
      worker.isOver = true;
      worker.settle?.(undefined);
    });
    return worker;
  }
}
