import type { Batch } from '../../../lib/burn-in/plan.js';
import { cutTo, isFollowed, nextOrder } from '../../../lib/burn-in/scheduler.js';
import type { Pass } from '../../../lib/burn-in/second-looks/pass.js';
import { Dispatcher } from '../../lanes/dispatcher.js';
import type { Executor, RunningBatch } from '../../lanes/executor.js';
import type { Collector } from './collector.js';
import { runBatch } from './run-batch.js';

/** Feeds the lanes with what the scheduler orders, and the ledger with what they report, until neither has more or the stage is old. */
export async function feedLanes(
  collector: Collector,
  executor: Executor,
  { units = [], runs = 1, isAlone, inOneWorker, isFresh, stageLife }: Partial<Pass> = {},
): Promise<'done' | 'stageIsOld'> {
  const lanes = isAlone ? 1 : executor.size;
  const { attempts: mostAttempts = Infinity, ms: mostMs = Infinity } = stageLife ?? {};
  const beganAtMs = collector.testbed.call.elapsedMs;
  let [attempts, isOld] = [0, false];
  const { call, limits } = collector.testbed;
  const life = [{ rounds: Array.from({ length: runs }, () => units) }];
  const running = new Map<Batch, RunningBatch>();
  const review = (ended: Batch): void => {
    running.delete(ended);
    if (executor.lacks.has('reuse'))
      call.addNotice(
        'This Playwright does not let Kiln reuse workers, so every run starts a new one. That is slower, and as exact.',
      );
    collector.review();
    for (const [batch, { send }] of running) if (!collector.ledger.isUseful(batch)) send('finishRound', null);
  };

  await new Dispatcher(lanes, ([lane = 0]) => {
    if (call.isStopping || executor.lacks.has('lanes')) return undefined;
    const fresh = isFresh || collector.plan.fresh || executor.lacks.has('reuse');
    const order = inOneWorker
      ? life.pop()
      : nextOrder(collector.ledger, { lanes, fresh, remainingMs: limits.remainingMs });
    if (!order) return undefined;
    isOld = attempts >= mostAttempts || (attempts > 0 && call.elapsedMs - beganAtMs > mostMs);
    if (isOld) return undefined;
    const share = Math.min(mostAttempts - attempts, Math.ceil(mostAttempts / lanes));
    const batch = collector.ledger.open(stageLife ? cutTo(order, share) : order, lane);
    attempts += batch.rounds.flat().reduce((total, { unit }) => total + unit.tests.length, 0);
    batch.isFollowed = !stageLife && isFollowed(batch, collector.ledger, lanes);
    const started = runBatch(batch, collector, executor);
    running.set(batch, started);
    return { lane, done: started.done.then(() => review(batch)) };
  }).drain();
  return isOld ? 'stageIsOld' : 'done';
}
