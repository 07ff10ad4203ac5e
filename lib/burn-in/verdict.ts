import type { Claim, Verdict } from '../results/burn-in-result.js';
import { CLEARLY_BROKEN, freshRunsNeeded } from './claim.js';
import type { Tally } from './evidence.js';

const FAILURES_WHEN_USED_UP = 4;

/** The verdict that the evidence supports if no more comes. */
export function verdictOf(tally: Tally, claim: Claim): Verdict {
  const { runs, failures, open, skips, blocked } = tally;
  if (isUsedUp(tally)) return 'inconclusive';
  if (failures > 0) return failures === runs ? 'broken' : 'flaky';
  if (open > 0) return 'inconclusive';
  if (runs === 0) return skips > 0 && blocked === 0 ? 'skipped' : 'inconclusive';
  return (claim.exact ? runs + skips : runs) >= claim.runs ? 'stable' : 'inconclusive';
}

/** How many more turns a test needs, if all of them pass. */
export function turnsNeeded(tally: Tally, claim: Claim): number {
  if (claim.exact) return Math.max(0, claim.runs - turnsOf(tally));
  if (hasFailedEnough(tally, claim) || neverRuns(tally, claim)) return 0;
  // Turns in which it was skipped or blocked are made up for, but not for ever.
  return Math.max(0, Math.min(claim.runs - tally.runs - tally.open, 2 * claim.runs - turnsOf(tally)));
}

/** It passed, and since its first failure it never has. That is data which it has used up, and no flake. */
export function isUsedUp({ runs, failures, hasRecovered }: Pick<Tally, 'runs' | 'failures' | 'hasRecovered'>): boolean {
  return failures >= FAILURES_WHEN_USED_UP && failures < runs && !hasRecovered;
}

/** Proved flaky, or failing so steadily that more runs would say nothing. */
export function hasFailedEnough({ runs, failures, hasRecovered }: Tally, claim: Claim): boolean {
  return failures > 0 && ((failures < runs && hasRecovered) || failures >= Math.min(CLEARLY_BROKEN, claim.runs));
}

function neverRuns({ runs, skips, blocked }: Tally, claim: Claim): boolean {
  return runs === 0 && (blocked >= CLEARLY_BROKEN || skips >= freshRunsNeeded(claim.runs));
}

function turnsOf({ runs, open, skips, blocked }: Tally): number {
  return runs + open + skips + blocked;
}
