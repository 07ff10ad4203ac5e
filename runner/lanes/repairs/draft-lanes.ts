// Runs tests as a draft has them, on a stage that is already set up. Playwright loads a file only once, so each job gets
// a lane process of its own. It tells the caller nothing, and keeps no record.
import { canShareBatch } from '../../../lib/burn-in/concurrency.js';
import { type Lab, OutOfTime } from '../../../lib/experiments/inquiry.js';
import { predecessorsOf, type Runnable, runnableOf } from '../../../lib/experiments/runnables.js';
import type { Reading } from '../../../lib/repairs/reading.js';
import { type Attempt, isFailure } from '../../../lib/results/attempt.js';
import { firstLine } from '../../../lib/results/error-signature.js';
import type { CallState } from '../../../lib/results/result.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { WATCHED } from '../../../lib/stress/stress.js';
import type { Trace } from '../../../lib/stress/trace.js';
import { callWithin } from '../../call/call.js';
import { type Texts, withDraft } from '../../playwright/start/with-draft.js';
import type { Executor } from '../executor.js';
import type { LaneQueue } from '../experiments/lane-queue.js';
import { LaneWorker } from '../experiments/lane-worker.js';
import { runOnWorker } from '../experiments/real-lab.js';
import { LanePool } from '../lane-pool.js';

/** What a job came to, or a sentence that says why it came to nothing. */
export type DraftResult<Value> = { value: Value; readings: Reading[] } | string;

export type LabWork<Value> = (lab: Lab, own: Runnable, suite: Runnable[]) => Promise<Value>;

export interface Once {
  test: ListedTest;
  /** Absent if it did not get to run. */
  attempt?: Attempt;
  trace?: Trace;
}

/** Fewer tests than this are not worth the start of another lane. */
const MIN_SHARE = 6;

/** @throws {OutOfTime} */
export async function withDraftLab<Value>(
  queue: LaneQueue,
  test: { id: string },
  texts: Texts,
  work: LabWork<Value>,
): Promise<DraftResult<Value>> {
  const { testbed, suite, indexes } = queue;
  const own = runnableOf(suite, test);
  if (!own) return 'the test is then no longer in the suite.';
  const job = (lane: number): Promise<DraftResult<Value>> =>
    onDraftLane(queue, texts, (executor) => {
      const worker = new LaneWorker({ testbed, executor, lane, indexes, expectsPasses: true });
      const lab: Lab = { run: (trial) => runOnWorker(queue, worker, own, trial) };
      return work(lab, own, suite).finally(() => worker.close());
    });
  return (await queue.withLane({ runnables: [own] }, job)) ?? stopped();
}

/**
 * Runs each of these tests once, watched, after those that Playwright always runs before it.
 * @throws {OutOfTime}
 */
export async function runEachOnce(queue: LaneQueue, ids: string[], texts: Texts): Promise<DraftResult<Once[]>> {
  const wanted = new Set(ids);
  const jobs = sharesOf(queue, wanted).map(async (runnables) => {
    const job = (lane: number): Promise<DraftResult<Once[]>> =>
      onDraftLane(queue, texts, (executor) => runSteps(queue, executor, lane, runnables));
    return queue.withLane({ runnables }, job);
  });
  const settled = await Promise.allSettled(jobs);
  const outcomes = settled.map((each) => resultOf(each) ?? stopped());
  const done = outcomes.filter((each) => typeof each !== 'string');
  return (
    outcomes.find((each) => typeof each === 'string') ?? {
      value: done.flatMap(({ value }) => value).filter(({ test }) => wanted.has(test.id)),
      readings: done.flatMap(({ readings }) => readings),
    }
  );
}

export function troubleIn({ errors, doubts = [] }: Pick<CallState, 'errors' | 'doubts'>): string | undefined {
  const [trouble] = [...errors.map(({ message }) => message), ...doubts];
  return trouble && `that could not be checked: ${firstLine(trouble)}`;
}

async function onDraftLane<Value>(
  { testbed, executor }: LaneQueue,
  texts: Texts,
  work: (executor: Executor) => Promise<Value>,
): Promise<DraftResult<Value>> {
  const { workspace } = testbed.plan;
  const { call, close } = callWithin(testbed.call);
  const onLane = async (added: Record<string, string>): Promise<Value> => {
    const pool = await LanePool.open(1, { ...workspace, env: { ...workspace.env, ...added } });
    const own = executor.apart(call, pool, added);
    call.onStop(() => own.stop());
    call.onForce(() => pool.close());
    return work(own).finally(() => pool.close());
  };
  const [done] = await Promise.allSettled([withDraft({ ...workspace, env: executor.env }, texts, onLane)]);
  const callState = close();
  if (testbed.call.isStopping || callState.cutShort) stopped();
  return troubleIn(callState) ?? resultOf(done);
}

async function runSteps(queue: LaneQueue, executor: Executor, lane: number, runnables: Runnable[]): Promise<Once[]> {
  const repeatEachIndex = queue.indexes.take(runnables);
  const ran = new Map(runnables.flatMap(({ tests }) => tests).map((test): [string, Once] => [test.id, { test }]));
  const rounds = [runnables.map((unit) => ({ unit, repeatEachIndex }))];
  const stresses = { [repeatEachIndex]: WATCHED };
  await executor.start({ lane, rounds, stresses, replay: false }, async ({ testId, attempt, exposure }) => {
    const once = ran.get(testId);
    if (once && (await queue.testbed.admits(attempt))) Object.assign(once, { attempt, trace: exposure?.trace });
  }).done;
  return [...ran.values()];
}

export function hasFailed({ attempt }: Once): boolean {
  return !attempt || isFailure(attempt);
}

/** One list of runnables for each worker. A unit stays whole, up to the last of its tests that is wanted. */
function sharesOf(queue: LaneQueue, wanted: Set<string>): Runnable[][] {
  const lasts = new Map<number, Runnable>();
  for (const runnable of queue.suite)
    if (runnable.tests.some(({ id }) => wanted.has(id))) lasts.set(runnable.unitIndex, runnable);
  const units = [...lasts.values()].map((last) => [...predecessorsOf(queue.suite, last), last]);
  const size = Math.max(MIN_SHARE, Math.ceil(units.flat().length / queue.executor.size));
  const shares: Runnable[][] = [];
  for (const unit of units) {
    const fits = ([other, ...rest]: Runnable[]): boolean =>
      Boolean(other && unit[0] && canShareBatch(other, unit[0]) && rest.length + 1 < size);
    if (!shares.find(fits)?.push(...unit)) shares.push(unit);
  }
  return shares;
}

function stopped(): never {
  throw new OutOfTime();
}

function resultOf<Value>(settled: PromiseSettledResult<Value>): Value {
  if (settled.status === 'rejected') throw settled.reason;
  return settled.value;
}
