import { freshRunsNeeded, isIndirect, MAX_ROUNDS } from './claim.js';
import { canShareBatch, canStart, isExclusive, workersFor } from './concurrency.js';
import type { Ledger, Order } from './ledger.js';
import type { Batch, Unit } from './plan.js';
import type { UnitAccount } from './unit-account.js';

export interface Capacity {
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

interface WantingUnit {
  account: UnitAccount;
  /** Its place in the suite. */
  index: number;
  wanted: number;
  /** Lowest goes first. */
  rank: number;
}

type Chosen = WantingUnit & { rounds: number };

/** What a free lane should run now, if anything. */
export function nextOrder(ledger: Ledger, limits: Capacity): Order | undefined {
  return nextReplay(ledger) ?? nextRuns(ledger, limits);
}

/** Whether work is left for a batch's lane once the other lanes have each taken as much as it has. */
export function isFollowed({ rounds }: Batch, ledger: Ledger, lanes: number): boolean {
  let forOtherLanes = (lanes - 1) * rounds.flat().length;
  // It is asked for every batch, and in a large suite the first few accounts settle it.
  for (const { wanted } of ledger.accounts) {
    forOtherLanes -= wanted;
    if (forOtherLanes < 0) return true;
  }
  return false;
}

/** An order's first turns, with about this many attempts. A replay cannot be cut. */
export function cutTo(order: Order, attempts: number): Order {
  let left = attempts;
  const fits = ({ tests }: Unit): boolean => {
    left -= tests.length;
    return left + tests.length > 0;
  };
  const rounds = order.rounds.map((units) => units.filter(fits)).filter((units) => units.length > 0);
  return order.replay ? order : { rounds };
}

function nextReplay(ledger: Ledger): Order | undefined {
  const { running } = ledger;
  for (const { unit, openSuspects } of ledger.accounts) {
    const suspect = openSuspects.find((open) => open.replays < MAX_REPLAYS && !ledger.isReplaying(open));
    if (suspect && canStart(unit, running)) return { rounds: suspect.rounds, replay: true, suspect };
  }
  return undefined;
}

function nextRuns(ledger: Ledger, limits: Capacity): Order | undefined {
  const { running } = ledger;
  const all = ranked(ledger, limits);
  // Tests that were edited go before those that only import an edit.
  const direct = all.filter(({ account }) => !isIndirect(account.unit));
  const candidates = direct.some(({ account }) => canStart(account.unit, running)) ? direct : all;
  // An exclusive test whose turn it is waits for the lanes to drain. Filling them would starve it.
  const mustDrain = candidates[0] && isExclusive(candidates[0].account.unit) && running.length > 0;
  if (mustDrain) return undefined;
  const lead = candidates.find(({ account }) => canStart(account.unit, running));
  if (!lead) return undefined;

  const chosen = choose(lead, candidates, limits, batchMs(ledger, limits.lanes)).sort((a, b) => a.index - b.index);
  const rounds = Array.from({ length: MAX_ROUNDS }, (_, round) => chosen.filter((unit) => unit.rounds > round));
  return {
    rounds: rounds.filter((round) => round.length > 0).map((round) => round.map(({ account }) => account.unit)),
  };
}

/**
 * The units of the lead's batch. Which tests share a worker can decide a verdict, so it is kept to what Playwright would
 * do: they are dealt out among its workers, and with only one they all follow each other.
 */
function choose(lead: WantingUnit, candidates: WantingUnit[], limits: Capacity, roomMs: number): Chosen[] {
  const { lanes, remainingMs } = limits;
  const workers = workersFor(lead.account.unit, lanes);
  const hasLeadsWorker = ({ account, index }: WantingUnit): boolean =>
    index % workers === lead.index % workers && canShareBatch(lead.account.unit, account.unit);
  // Half of a fair share at a time, so that what quick tests leave over goes to the slow ones.
  const sliceMs = remainingMs === undefined ? Infinity : (remainingMs * lanes) / candidates.length / 2;
  const isDue = ({ rank }: WantingUnit): boolean => rank <= lead.rank + sliceMs;
  const lanesForEach = Math.ceil(workers / Math.min(workers, candidates.length));
  const due = candidates
    .filter((candidate) => hasLeadsWorker(candidate) && isDue(candidate))
    .map((candidate) => ({ ...candidate, rounds: limits.fresh ? 1 : roundsFor(candidate, lanesForEach, sliceMs) }));
  return workers === 1 ? withFewerRounds(due) : asManyAsFit(due, roomMs);
}

function withFewerRounds(due: Chosen[]): Chosen[] {
  const most = Math.ceil(LONGEST_BATCH_MS / due.reduce((total, { account }) => total + account.turnMs, 0));
  return due.map((each) => ({ ...each, rounds: Math.min(each.rounds, most) }));
}

function asManyAsFit(due: Chosen[], roomMs: number): Chosen[] {
  let usedMs = 0;
  for (const [at, { account, rounds }] of due.entries()) {
    if (usedMs >= roomMs) return due.slice(0, at);
    usedMs += rounds * account.turnMs;
  }
  return due;
}

/** Breadth first, so that a frequent flake anywhere shows early. Under a budget, by time, so that it is shared fairly. */
function ranked(ledger: Ledger, { remainingMs }: Capacity): WantingUnit[] {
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

/** Spreads a unit's turns evenly over enough workers to give it its fresh runs, and each of `lanes` a part. */
function roundsFor({ account, wanted }: WantingUnit, lanes: number, sliceMs: number): number {
  const isOfUnknownCost = sliceMs !== Infinity && !account.isTimed;
  if (account.freshOnly || isOfUnknownCost) return 1;
  const workers = Math.ceil(freshRunsNeeded(account.claim.runs) / lanes) * lanes;
  const workersLeft = Math.max(workers - account.freshStarted, Math.ceil(wanted / MAX_ROUNDS));
  return Math.min(Math.ceil(wanted / workersLeft), Math.max(1, Math.floor(sliceMs / account.turnMs)));
}
