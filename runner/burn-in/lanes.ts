import type { Batch } from '../../lib/burn-in/plan.js';
import { nextOrder } from '../../lib/burn-in/scheduler.js';
import { type StressPlan, stressOf } from '../../lib/stress/stress.js';
import type { Crew, Shift } from '../pool/crew.js';
import type { Setting } from './stage.js';

/** Feeds the lanes with what the scheduler orders, and the ledger with what they report, until neither has more. */
export async function feedLanes({ journal, referee, stress }: Setting, crew: Crew, fresh: boolean): Promise<void> {
  const running = new Map<Batch, Shift>();
  const start = (batch: Batch): void => {
    const { send, done } = crew.start(withStress(batch, stress), ({ round, testId, attempt }) =>
      referee.admit(attempt, () => referee.ledger.record(batch, round, testId, attempt), { staged: true }),
    );
    const close = (): void => {
      referee.ledger.close(batch);
      running.delete(batch);
    };
    running.set(batch, { send, done: done.then(close) });
  };
  const fill = (): void => {
    const limits = { lanes: crew.size, fresh: fresh || crew.unsupported.has('reuse') };
    for (let lane = 0; lane < crew.size && !journal.isStopping && !crew.unsupported.has('lanes'); lane++) {
      if ([...running.keys()].some((batch) => batch.lane === lane)) continue;
      const order = nextOrder(referee.ledger, { ...limits, remainingMs: referee.remainingMs });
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

/** A replay asks whether the worker's history alone fails a test, so it is plain. */
function withStress(batch: Batch, plan: StressPlan | undefined): Batch {
  if (!plan || batch.replay) return batch;
  const stresses: Batch['stresses'] = {};
  for (const { repeatEachIndex } of batch.rounds.flat()) {
    const stress = stressOf(plan, repeatEachIndex);
    if (stress) stresses[repeatEachIndex] = stress;
  }
  return { ...batch, stresses };
}
