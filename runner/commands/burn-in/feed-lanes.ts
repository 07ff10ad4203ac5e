import type { Batch } from '../../../lib/burn-in/plan.js';
import { isFollowed, nextOrder } from '../../../lib/burn-in/scheduler.js';
import { Dispatcher } from '../../lanes/dispatcher.js';
import type { Executor, RunningBatch } from '../../lanes/executor.js';
import type { Collector } from './collector.js';
import { runBatch } from './run-batch.js';

/** Feeds the lanes with what the scheduler orders, and the ledger with what they report, until neither has more. */
export function feedLanes(collector: Collector, executor: Executor): Promise<void> {
  const { call, limits } = collector.testbed;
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

  return new Dispatcher(executor.size, ([lane = 0]) => {
    if (call.isStopping || executor.lacks.has('lanes')) return undefined;
    const fresh = collector.plan.fresh || executor.lacks.has('reuse');
    const order = nextOrder(collector.ledger, { lanes: executor.size, fresh, remainingMs: limits.remainingMs });
    if (!order) return undefined;
    const batch = collector.ledger.open(order, lane);
    batch.isFollowed = isFollowed(batch, collector.ledger, executor.size);
    const started = runBatch(batch, collector, executor);
    running.set(batch, started);
    return { lane, done: started.done.then(() => review(batch)) };
  }).drain();
}
