import path from 'node:path';
import type { Batch } from '../../lib/burn-in/plan.js';
import type { Call } from '../call/call.js';
import type { Handlers } from '../playwright/channels/channel.js';
import type { FromLane, LaneTask } from '../playwright/channels/lane-channel.js';
import { TestLog } from '../playwright/start/test-log.js';
import type { LanePool, LaneRun } from './lane-pool.js';
import type { HeldStage } from './stage.js';

/** Processes that keep dying have a cause, which running the batch again will not cure. */
const MAX_LOST = 2;

export interface RunningBatch extends Pick<LaneRun, 'send'> {
  /** Once every attempt has been taken in. */
  done: Promise<void>;
}

/** Runs batches on the lanes of one stage, and deals with all that they say which is not an attempt. */
export class Executor {
  /** The capabilities that this Playwright lacks, and what it has turned out not to allow. */
  readonly lacks: Set<string>;
  readonly size: number;
  readonly call: Call;
  readonly #pool: LanePool;
  readonly #stage: HeldStage;
  /** For each lane, no fewer than the workers it has started. */
  readonly #started: number[];
  readonly #running = new Set<LaneRun>();
  #lost = 0;

  constructor(call: Call, pool: LanePool, stage: HeldStage, started = Array.from({ length: pool.size }, () => 0)) {
    this.call = call;
    this.#pool = pool;
    this.#stage = stage;
    this.size = started.length;
    this.lacks = new Set(stage.lacks);
    this.#started = started;
  }

  /** As set-up left it. */
  get env(): NodeJS.ProcessEnv {
    return this.#stage.handover.env;
  }

  get nextWorkerIndex(): number {
    return this.#stage.handover.nextWorkerIndex + this.size * Math.max(...this.#started);
  }

  /**
   * `take` gets the attempts in order, each when it has finished with the one before. With `onError`, an error that
   * belongs to no test goes there, and is not one of the call's.
   */
  start(
    batch: Batch,
    take: (ended: FromLane['attemptEnd']) => Promise<void>,
    onError?: Handlers<FromLane>['error'],
  ): RunningBatch {
    const { call } = this;
    const { log } = this.#stage;
    let taken = Promise.resolve();
    let attempts = 0;
    let killed: string | undefined;
    const handlers: Handlers<FromLane> = {
      attemptBegin: (begun) => log.beginAttempt(begun),
      attemptEnd: (ended) => {
        attempts++;
        taken = taken.then(() => take(ended));
        log.endAttempt(ended);
      },
      error: (said) => (onError ? onError(said) : call.addError(said.error)),
      log: (text) => call.emit({ type: 'output', stream: 'stderr', text }),
      lost: (reason) => {
        killed = reason;
      },
      unsupported: (feature) => {
        this.lacks.add(feature);
        if (feature === 'lanes') this.stop();
      },
    };
    const run = this.#pool.run(this.#taskFor(batch), handlers, call.addNotice);
    this.#running.add(run);
    const done = run.ended.then(async ({ interrupted, lost, processesStarted }) => {
      this.#running.delete(run);
      await taken;
      // A lost lane may have forked a worker that it never reported.
      this.#started[batch.lane] = (this.#started[batch.lane] ?? 0) + processesStarted + (lost ? 1 : 0);
      if (call.isStopping || this.lacks.has('lanes')) return;
      if (interrupted) call.stop('interrupted');
      else if (lost || killed) this.#onLost(lost ? `a lane was lost (${lost})` : killed);
      else if (attempts === 0 && call.hasErrors) call.stop();
      else if (attempts === 0)
        call.fail({
          message: 'Playwright ran none of the tests that a lane gave it. Please report this as a bug in Kiln.',
        });
    });
    return { send: run.send, done };
  }

  /** For a lane that stands in for one of these, on the same stage, with more in its environment. Only `call` hears of it. */
  apart(call: Call, pool: LanePool, env: NodeJS.ProcessEnv): Executor {
    const handover = { ...this.#stage.handover, env: { ...this.env, ...env } };
    return new Executor(
      call,
      pool,
      { ...this.#stage, handover, log: new TestLog(call, 'dependencies') },
      this.#started,
    );
  }

  stop(): void {
    for (const run of this.#running) run.send('stop', null);
  }

  #onLost(reason: string | undefined): void {
    if (++this.#lost > MAX_LOST)
      this.call.fail({ message: `Processes keep dying: ${reason}. If memory is short, lower \`workers\`.` });
    else this.call.addNotice(`Some runs were done again, because ${reason}.`);
  }

  #taskFor({ lane, rounds, stresses, paced, isFollowed, env }: Batch): LaneTask {
    const { size } = this;
    const { handover, addresses, outputDir } = this.#stage;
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
      wantsSpare: Boolean(isFollowed),
      env,
      parallelIndex: lane,
      // Interleaved, so that indexes are unique without asking, and stay small enough to add to a port number.
      workerIndexes: { first: handover.nextWorkerIndex + lane + size * (this.#started[lane] ?? 0), step: size },
      scratchDir: path.join(outputDir, `.lane-${lane}`),
    };
  }
}
