import type { Batch } from '../../lib/burn-in/plan.js';
import { nextOrder } from '../../lib/burn-in/scheduler.js';
import type { Crew, Shift } from '../pool/crew.js';
import { runBatch } from './run-batch.js';
import type { Setting } from './stage.js';

/** Feeds the lanes with what the scheduler orders, and the ledger with what they report, until neither has more. */
export async function feedLanes(setting: Setting, crew: Crew, fresh: boolean): Promise<void> {
  const { journal, referee } = setting;
  const running = new Map<Batch, Shift>();
  const start = (batch: Batch): void => {
    const { send, done } = runBatch(batch, setting, crew);
    running.set(batch, { send, done: done.then(() => void running.delete(batch)) });
  };

  const fill = (): void => {
    const limits = { lanes: crew.size, fresh: fresh || crew.unsupported.has('reuse') };
    for (let lane = 0; lane < crew.size && !journal.isStopping && !crew.unsupported.has('lanes'); lane++) {
      if ([...running.keys()].some((batch) => batch.lane === lane)) continue;
      const order = nextOrder(referee.ledger, { ...limits, remainingMs: referee.limits.remainingMs });
      if (!order) return;
      start(referee.ledger.open(order, lane));
    }
  };

  const forget = journal.onStop(() => crew.stop());
  for (fill(); running.size > 0; fill()) {
    await Promise.race([...running.values()].map(({ done }) => done));
    if (crew.unsupported.has('reuse'))
      journal.addNotice(
        'This Playwright does not let Kiln reuse workers, so every run starts a new one. That is slower, and as exact.',
      );
    referee.review();
    for (const [batch, { send }] of running) if (!referee.ledger.isUseful(batch)) send({ type: 'finishRound' });
  }
  forget();
}
