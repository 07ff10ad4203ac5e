import type { Claim } from '../results/burn-in-result.js';
import type { Shard } from '../results/shard.js';
import { failureRate, runsNeeded } from '../statistics/binomial.js';
import type { Unit } from './plan.js';

/** A worker runs a test at most this often, so at least one run in ten is fresh. */
export const MAX_ROUNDS = 10;

/** A test that has failed this often and never passed is broken, and stops early. */
export const CLEARLY_BROKEN = 10;

/** The failure and two more like it: see `Ledger`. */
export const FAILURES_THAT_PROVE_STATE = 3;

const MIN_FRESH_RUNS = 4;
export const DEFAULT_INDIRECT_SHARE = 0.2;

export function claimFor(options: { repeatEach?: number; maxFlakeRate?: number; confidence?: number }): Claim {
  const { repeatEach, maxFlakeRate = 0.05, confidence = 0.95 } = options;
  if (repeatEach === undefined)
    return { runs: runsNeeded(maxFlakeRate, confidence), exact: false, maxFlakeRate, confidence };
  return { runs: repeatEach, exact: true, maxFlakeRate: failureRate(0, repeatEach, confidence).high, confidence };
}

/** Ways in which a unit may get less than the whole claim here. */
export interface Division {
  shard?: Shard;
  /** For tests that a change reaches only through what they import or run. */
  indirectShare?: number;
  /** For a check: every unit gets this many runs instead. */
  runsOfEach?: number;
  /** Repeat indexes below this are taken. */
  firstIndex?: number;
}

export function partOf(claim: Claim, unit: Unit, division: Division): Claim {
  const { shard, indirectShare = DEFAULT_INDIRECT_SHARE, runsOfEach } = division;
  if (runsOfEach !== undefined) return { ...claim, runs: runsOfEach };
  const runs = isIndirect(unit) ? Math.ceil(claim.runs * indirectShare - 1e-9) : claim.runs;
  const { current = 1, total = 1 } = shard ?? {};
  return { ...claim, runs: Math.ceil((runs - current + 1) / total) || 0 };
}

export function isIndirect({ tests }: Unit): boolean {
  return tests.every(({ changed }) => changed?.direct === false);
}

/** Some flakes are decided when a worker starts, and only a new worker gives them another chance to show. */
export function freshRunsNeeded(runs: number): number {
  return Math.min(runs, Math.max(MIN_FRESH_RUNS, Math.ceil(runs / MAX_ROUNDS)));
}
