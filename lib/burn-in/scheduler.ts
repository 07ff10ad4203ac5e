import { freshRunsNeeded, isIndirect, MAX_ROUNDS } from './claim.js';
import { canShareBatch, canStart, isExclusive } from './concurrency.js';
import type { Ledger, Order } from './ledger.js';
import type { UnitAccount } from './unit-account.js';

export interface Limits {
  lanes: number;
  /** Reuse no worker. */
  fresh: boolean;
  /** What is left of the time budget. */
  remainingMs?: number;
}

/** A replay fails to reach its position when another test fails first. After this many, the test stays inconclusive. */
const MAX_REPLAYS = 8;

// Long batches spread the cost of a worker. Short ones keep the lanes level at the end.
const SHORTEST_BATCH_MS = 10_000;
const LONGEST_BATCH_MS = 60_000;

interface Candidate {
  account: UnitAccount;
  /** Its place in the suite. */
  index: number;
  wanted: number;
  /** Lowest goes first. */
  rank: number;
}

/** What a free lane should run now, if anything. */
export function nextOrder(ledger: Ledger, limits: Limits): Order | undefined {
  return nextReplay(ledger) ?? nextRuns(ledger, limits);
}

function nextReplay(ledger: Ledger): Order | undefined {
  const { running } = ledger;
  for (const { unit, openSuspects } of ledger.accounts) {
    const suspect = openSuspects.find((open) => open.replays < MAX_REPLAYS && !ledger.isReplaying(open));
    if (suspect && canStart(unit, running)) return { rounds: suspect.rounds, suspect };
  }
  return undefined;
}

function nextRuns(ledger: Ledger, limits: Limits): Order | undefined {
  const { running } = ledger;
  const all = ranked(ledger, limits);
  // Tests that were edited go before those that only import an edit.
  const direct = all.filter(({ account }) => !isIndirect(account.unit));
  const candidates = direct.some(({ account }) => canStart(account.unit, running)) ? direct : all;
  // An exclusive test whose turn it is waits for the lanes to drain. Filling them would starve it.
  if (candidates[0] && isExclusive(candidates[0].account.unit) && running.length > 0) return undefined;
  const lead = candidates.find(({ account }) => canStart(account.unit, running));
  if (!lead) return undefined;

  const { lanes, remainingMs } = limits;
  // Half of a fair share at a time, so that what quick tests leave over goes to the slow ones.
  const sliceMs = remainingMs === undefined ? Infinity : (remainingMs * lanes) / candidates.length / 2;
  const most = remainingMs === undefined ? Infinity : Math.ceil(candidates.length / lanes);
  let roomMs = batchMs(ledger, lanes);
  const chosen: (Candidate & { rounds: number })[] = [];
  for (const candidate of candidates) {
    if (roomMs <= 0 || chosen.length >= most || candidate.rank > lead.rank + sliceMs) break;
    if (!canShareBatch(lead.account.unit, candidate.account.unit)) continue;
    const rounds = roundsFor(candidate, limits, sliceMs);
    chosen.push({ ...candidate, rounds });
    roomMs -= rounds * candidate.account.turnMs;
  }
  chosen.sort((a, b) => a.index - b.index);
  const rounds = Array.from({ length: MAX_ROUNDS }, (_, round) => chosen.filter((unit) => unit.rounds > round));
  return {
    rounds: rounds.filter((round) => round.length > 0).map((round) => round.map(({ account }) => account.unit)),
  };
}

/** Breadth first, so that a frequent flake anywhere shows early. Under a budget, by time, so that it is shared fairly. */
function ranked(ledger: Ledger, { remainingMs }: Limits): Candidate[] {
  return ledger.accounts
    .map((account, index) => {
      const { wanted } = account;
      return { account, index, wanted, rank: remainingMs === undefined ? -wanted : account.allottedMs };
    })
    .filter(({ wanted }) => wanted > 0)
    .sort((a, b) => a.rank - b.rank);
}

function batchMs(ledger: Ledger, lanes: number): number {
  const workMs = ledger.accounts.reduce((total, account) => total + account.needed * account.turnMs, 0);
  return Math.min(LONGEST_BATCH_MS, Math.max(SHORTEST_BATCH_MS, workMs / lanes));
}

/** Spreads a unit's turns evenly over enough workers to give it its fresh runs and every lane a part. */
function roundsFor({ account, wanted }: Candidate, { lanes, fresh }: Limits, sliceMs: number): number {
  if (fresh || account.freshOnly) return 1;
  if (sliceMs !== Infinity && !account.isTimed) return 1;
  const workers = Math.ceil(freshRunsNeeded(account.claim.runs) / lanes) * lanes;
  const workersLeft = Math.max(workers - account.freshStarted, Math.ceil(wanted / MAX_ROUNDS));
  return Math.min(Math.ceil(wanted / workersLeft), Math.max(1, Math.floor(sliceMs / account.turnMs)));
}
