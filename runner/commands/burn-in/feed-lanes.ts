import type { Batch } from '../../../lib/burn-in/plan.js';
import { isFollowed, nextOrder } from '../../../lib/burn-in/scheduler.js';
import type { Executor, RunningBatch } from '../../lanes/executor.js';
import type { Collector } from './collector.js';
import { runBatch } from './run-batch.js';

/** Feeds the lanes with what the scheduler orders, and the ledger with what they report, until neither has more. */
export async function feedLanes(collector: Collector, executor: Executor): Promise<void> {
  const { call } = collector.testbed;
  const running = new Map<Batch, RunningBatch>();
  const start = (batch: Batch): void => {
    const { send, done } = runBatch(batch, collector, executor);
    running.set(batch, { send, done: done.then(() => void running.delete(batch)) });
  };

  const fill = (): void => {
    const limits = { lanes: executor.size, fresh: collector.plan.fresh || executor.lacks.has('reuse') };
    for (let lane = 0; lane < executor.size && !call.isStopping && !executor.lacks.has('lanes'); lane++) {
      if ([...running.keys()].some((batch) => batch.lane === lane)) continue;
      const order = nextOrder(collector.ledger, { ...limits, remainingMs: collector.testbed.limits.remainingMs });
      if (!order) return;
      const batch = collector.ledger.open(order, lane);
      batch.isFollowed = isFollowed(batch, collector.ledger, executor.size);
      start(batch);
    }
  };

  for (fill(); running.size > 0; fill()) {
    await Promise.race([...running.values()].map(({ done }) => done));
    if (executor.lacks.has('reuse'))
      call.addNotice(
        'This Playwright does not let Kiln reuse workers, so every run starts a new one. That is slower, and as exact.',
      );
    collector.review();
    for (const [batch, { send }] of running) if (!collector.ledger.isUseful(batch)) send('finishRound', null);
  }
}
