import type { Progress } from '../results/events.js';
import { refOf } from '../results/test-ref.js';
import type { Ledger } from './ledger.js';

/** `elapsedMs` counts from the first batch, so the ETA has the cost of workers and the gain of lanes in it. */
export function progressOf(ledger: Ledger, elapsedMs: number): Progress {
  let [done, left, doneMs, leftMs] = [0, 0, 0, 0];
  for (const account of ledger.accounts) {
    const { needed, runs } = account;
    done += runs;
    left += needed * account.members.length;
    doneMs += account.members.reduce((total, { evidence }) => total + evidence.spentMs, 0);
    leftMs += needed * account.turnMs;
  }
  const failing = ledger.accounts.flatMap((account) => account.failing).map(refOf);
  const progress = { done, total: done + left, failing };
  if (done < 3 || doneMs === 0) return progress;
  return { ...progress, etaMs: Math.round((leftMs * elapsedMs) / doneMs) };
}
