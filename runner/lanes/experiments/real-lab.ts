// Carries a trial out on a lane.

import { MAX_ROUNDS } from '../../../lib/burn-in/claim.js';
import { MOST_RUNS_IN_A_LIFE } from '../../../lib/burn-in/second-looks/worn-worker.js';
import { OutOfTime } from '../../../lib/experiments/inquiry.js';
import { followsHint, type Observation, type Trial } from '../../../lib/experiments/log.js';
import { idOfRunnable, type Runnable, toRounds } from '../../../lib/experiments/runnables.js';
import { isFailure, markOf } from '../../../lib/results/attempt.js';
import { workerEnvOf } from '../../../lib/stress/pins.js';
import type { LaneQueue } from './lane-queue.js';
import { type Ended, type LaneWorker, type Round, times } from './lane-worker.js';

export const CANNOT_DELAY =
  'This Playwright does not let Kiln make things late, which experiments need. Upgrade playwright-kiln.';

/** A worker that is shared is ready for this many other tests, and this many runs of each. */
const UPCOMING = { tests: 12, runs: 5 };
/** A failure there may have to be replayed after all of them. */
const MAX_SHARED_RUNS = 30;

/** @throws {OutOfTime} */
export async function runInQueue(
  queue: LaneQueue,
  own: Runnable,
  trial: Trial,
  rank = 0,
): Promise<Observation | undefined> {
  // Tests that run before it may be under study themselves.
  const { after = [] } = trial.variation;
  const need = { runnables: [...after, own], rank };
  const seen = await queue.withWorker(need, (worker) => runOnWorker(queue, worker, own, trial));
  if (!seen && queue.testbed.call.isStopping) throw new OutOfTime();
  return seen;
}

/** For a job that has its lane. @throws {OutOfTime} */
export function runOnWorker(
  queue: LaneQueue,
  worker: LaneWorker,
  own: Runnable,
  trial: Trial,
): Promise<Observation | undefined> {
  const upcoming = (): Runnable[] =>
    followsHint(trial) || worker.access.executor !== queue.executor ? [] : queue.upcoming(own, UPCOMING.tests);
  return observe(worker, own, trial, upcoming);
}

/** Runs the test once, whatever else is running. @throws {OutOfTime} */
export async function observe(
  worker: LaneWorker,
  own: Runnable,
  trial: Trial,
  upcoming = (): Runnable[] => [],
): Promise<Observation | undefined> {
  const { after, stress, clock, seed } = trial.variation;
  const env = workerEnvOf(trial.variation);
  const { executor } = worker.access;
  const { call } = executor;
  const [id, beganAtMs] = [idOfRunnable(own), call.elapsedMs];
  const goOn = (): void => {
    if (['lanes', 'calls', 'clock'].some((needed) => executor.lacks.has(needed))) call.fail({ message: CANNOT_DELAY });
    if (call.isStopping) throw new OutOfTime();
  };
  const live = after ? undefined : worker.historyFor([own], env)?.map(idOfRunnable);
  const history = live && mayReuse(live, id, trial) && (trial.mayFollowFailure || !worker.hasFailed) ? live : [];
  if (history.length === 0) await worker.close();
  const followsFailure = worker.hasFailed;

  const rounds = toRounds([...(after ?? []), own]);
  // A check may go on in one worker for longer than any other run.
  const ownRounds = trial.side === 'check' ? MOST_RUNS_IN_A_LIFE : MAX_ROUNDS - 1;
  const attempts: Ended[] = [];
  for (const [at, round] of rounds.entries()) {
    goOn();
    const later = (): Round[] =>
      after
        ? untilOtherWorker(rounds.slice(at + 1), round)
        : [...times(ownRounds, [own]), ...upcoming().flatMap((runnable) => times(UPCOMING.runs, [runnable]))];
    const ended = await worker.run(round, { env, later, stress: at === rounds.length - 1 ? stress : undefined });
    attempts.push(...ended);
    // A batch that was lost took its worker's state with it, so what was to follow would be another experiment.
    if (ended.length < round.flatMap(({ tests }) => tests).length) return undefined;
  }
  const last = attempts.pop();
  if (last?.testId !== id) return undefined;
  const { attempt, exposure } = last;
  const isUnreached = (stress?.condition === 'race' && !exposure?.trace) || ((clock || seed) && !exposure?.pinsUsed);
  if (isUnreached && markOf(attempt) === 'pass') call.fail({ message: CANNOT_DELAY });
  return {
    attempt,
    trace: exposure?.trace,
    pinsUsed: exposure?.pinsUsed,
    depth: history.filter((each) => each === id).length,
    company: history.filter((each) => each !== id),
    followsFailure,
    workerAgeMs: Math.round(call.elapsedMs - worker.startedAtMs),
    failedBefore: attempts.filter((each) => isFailure(each.attempt)).map(({ testId }) => testId),
    laneMs: Math.round(call.elapsedMs - beganAtMs),
  };
}

/** Those that could share the worker of this round, up to the first that could not. */
export function untilOtherWorker(rounds: Round[], [first]: Round): Round[] {
  const other = rounds.findIndex(([runnable]) => runnable?.workerKey !== first?.workerKey);
  return other < 0 ? rounds : rounds.slice(0, other);
}

function mayReuse(history: string[], id: string, { maxDepth, mayShareWorker }: Trial): boolean {
  const depth = history.filter((each) => each === id).length;
  return depth <= maxDepth && (depth === history.length || (mayShareWorker && history.length < MAX_SHARED_RUNS));
}
