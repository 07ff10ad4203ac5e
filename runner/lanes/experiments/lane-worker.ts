import { isDeepStrictEqual } from 'node:util';
import { idOfRunnable, type Runnable } from '../../../lib/experiments/runnables.js';
import { isFailure } from '../../../lib/results/attempt.js';
import type { Stress } from '../../../lib/stress/stress.js';
import type { FromLane } from '../../playwright/channels/lane-channel.js';
import type { Executor, RunningBatch } from '../executor.js';
import type { Testbed } from '../testbed.js';
import type { RepeatIndexes } from './repeat-indexes.js';

/** Runnables of one file, which run in one go. */
export type Round = Runnable[];
export type Ended = FromLane['attemptEnd'];

export interface LaneAccess {
  testbed: Testbed;
  executor: Executor;
  lane: number;
  indexes: RepeatIndexes;
  /** Its runs are likely to pass, so no spare worker is started. */
  expectsPasses?: boolean;
}

interface RoundPlan {
  stress?: Stress;
  env?: Record<string, string>;
  /** The rounds that a new worker should be ready for after this one. */
  later(): Round[];
}

interface Live {
  batch: RunningBatch;
  env: RoundPlan['env'];
  /** Those of its batch, by `keyOf`. */
  rounds: string[];
  /** The last that was started. */
  round: number;
  history: Runnable[];
  hasFailed: boolean;
  isOver: boolean;
  onAttempt?(ended: Ended | undefined): void;
  onEnd?(): void;
}

/**
 * The Playwright worker of one lane, which waits after each round to hear what is next. A batch is fixed as it starts, so
 * it gets more rounds than it will need, and leaves out those that nobody asks for.
 */
export class LaneWorker {
  readonly access: LaneAccess;
  /** The last that it was asked to run, even if that cost the worker. */
  lastRunnable: Runnable | undefined;
  /** Of its latest worker, on the call's clock. */
  startedAtMs = 0;
  #live: Live | undefined;

  constructor(access: LaneAccess) {
    this.access = access;
  }

  get isOpen(): boolean {
    return this.#live !== undefined;
  }

  /** It has outlived a failure, which Playwright would not have let it. */
  get hasFailed(): boolean {
    return this.#live?.hasFailed ?? false;
  }

  /** What has run in the worker that would get this round. Nothing if it would take a new one. */
  historyFor(round: Round, env?: RoundPlan['env']): Runnable[] | undefined {
    const live = this.#live;
    const fits =
      live && !live.isOver && isDeepStrictEqual(live.env, env) && live.rounds.includes(keyOf(round), live.round + 1);
    return fits ? live.history : undefined;
  }

  /** Resolves to the attempts that say anything of their tests. */
  async run(round: Round, plan: RoundPlan): Promise<Ended[]> {
    this.lastRunnable = round.at(-1);
    if (!this.historyFor(round, plan.env)) await this.close();
    const live = this.#live ?? this.#start(round, plan);
    if (this.#live) {
      live.round = live.rounds.indexOf(keyOf(round), live.round + 1);
      live.batch.send('nextRound', { round: live.round, stress: plan.stress });
    }
    this.#live = live;
    const attempts: Ended[] = [];
    let testsLeft = round.flatMap(({ tests }) => tests).length;
    await new Promise<void>((resolve) => {
      live.onEnd = resolve;
      live.onAttempt = (ended): void => {
        if (ended) attempts.push(ended);
        if (--testsLeft === 0) resolve();
      };
    });
    live.history = [...live.history, ...round];
    return attempts;
  }

  async close(): Promise<void> {
    const live = this.#live;
    if (!live) return;
    live.isOver = true;
    live.batch.send('finishRound', null);
    await live.batch.done;
    this.#live = undefined;
  }

  #start(first: Round, { stress, env, later }: RoundPlan): Live {
    const { executor, testbed, lane, indexes, expectsPasses } = this.access;
    this.startedAtMs = executor.call.elapsedMs;
    const rounds = executor.lacks.has('reuse') ? [first] : [first, ...later()];
    const turns = rounds.map((runnables) => {
      const repeatEachIndex = indexes.take(runnables);
      return runnables.map((unit) => ({ unit, repeatEachIndex }));
    });
    const stresses = stress ? { [turns[0]?.[0]?.repeatEachIndex ?? 0]: stress } : {};
    const take = async (ended: Ended): Promise<void> => {
      // A failure ends the batch with its round, unless the worker was kept.
      if (isFailure(ended.attempt)) live[ended.exposure?.keptWorker ? 'hasFailed' : 'isOver'] = true;
      live.onAttempt?.((await testbed.admits(ended.attempt)) ? ended : undefined);
    };
    // What a failed test throws later would have died with its worker.
    const onError = ({ error }: FromLane['error']): void => {
      if (live.hasFailed) live.isOver = true;
      else executor.call.addError(error);
    };
    const batch = executor.start(
      { lane, rounds: turns, stresses, env, paced: true, isFollowed: !expectsPasses, replay: false },
      take,
      onError,
    );
    const live: Live = {
      batch,
      env,
      rounds: rounds.map(keyOf),
      round: 0,
      history: [],
      hasFailed: false,
      isOver: false,
    };
    void batch.done.then(() => {
      live.isOver = true;
      live.onEnd?.();
    });
    return live;
  }
}

export function times(count: number, round: Round): Round[] {
  return Array.from({ length: count }, () => round);
}

function keyOf(round: Round): string {
  return round.map(idOfRunnable).join();
}
