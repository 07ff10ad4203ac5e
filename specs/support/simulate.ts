// Drives the pure ledger and scheduler through a whole burn-in, on a pretend clock.
import { claimFor } from '../../lib/burn-in/claim.js';
import { Ledger } from '../../lib/burn-in/ledger.js';
import type { Batch, Unit } from '../../lib/burn-in/plan.js';
import { nextOrder } from '../../lib/burn-in/scheduler.js';
import { attemptOf } from './records.js';

export interface Moment {
  title: string;
  repeatEachIndex: number;
  workerIndex: number;
  /** The titles that this worker has run before. */
  history: string[];
  failed?: boolean;
}

interface Simulation {
  fails?: (moment: Moment) => boolean;
  durationOf?: (title: string) => number;
  onStart?: (running: Batch[]) => void;
  lanes?: number;
  fresh?: boolean;
  budgetMs?: number;
  repeatEach?: number;
}

export function simulate(units: Unit[], simulation: Simulation = {}) {
  const {
    fails = () => false,
    durationOf = () => 100,
    onStart,
    lanes = 2,
    fresh = false,
    budgetMs,
    repeatEach,
  } = simulation;
  const ledger = new Ledger(units, claimFor({ repeatEach }));
  const moments: Moment[] = [];
  const busy = new Map<number, { steps: Generator<number>; until: number }>();
  let now = 0;
  let workers = 0;

  function* run(batch: Batch) {
    let worker = { workerIndex: workers++, history: [] as string[] };
    for (const [round, turns] of batch.rounds.entries()) {
      let failed = false;
      for (const { unit, repeatEachIndex } of turns) {
        for (const { id, title } of unit.tests) {
          const durationMs = durationOf(title);
          yield durationMs;
          const moment = { title, repeatEachIndex, ...worker };
          const status = fails(moment) ? 'failed' : 'passed';
          moments.push({ ...moment, failed: status === 'failed' });
          ledger.record(
            batch,
            round,
            id,
            attemptOf({ status, durationMs, repeatEachIndex, workerIndex: worker.workerIndex }),
          );
          failed ||= status === 'failed';
          worker =
            status === 'failed'
              ? { workerIndex: workers++, history: [] }
              : { ...worker, history: [...worker.history, title] };
        }
      }
      if (failed) break;
    }
    ledger.close(batch);
  }

  for (;;) {
    for (let lane = 0; lane < lanes; lane++) {
      const order = !busy.has(lane) && nextOrder(ledger, { lanes, fresh, remainingMs: budgetMs && budgetMs - now });
      if (!order) continue;
      busy.set(lane, { steps: run(ledger.open(order, lane)), until: now });
      onStart?.(ledger.running);
    }
    const [lane, next] = [...busy].sort(([, a], [, b]) => a.until - b.until)[0] ?? [];
    if (!next || next.until > (budgetMs ?? Infinity)) break;
    now = next.until;
    const step = next.steps.next();
    if (step.done) busy.delete(lane);
    else next.until += step.value;
  }
  return { moments, tests: Object.fromEntries(ledger.results().map((test) => [test.title, test])) };
}
