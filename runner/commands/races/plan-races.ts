import { marginOf } from '../../../lib/experiments/margin.js';
import type { TestbedPlan } from '../../lanes/testbed.js';
import { invalid } from '../../options/check-options.js';
import { type ExecutionPlan, planExecution } from '../../steps/plan-execution.js';
import { planTestbed } from '../../steps/plan-testbed.js';
import type { RaceOptions } from './options.js';

export type RacePlan = ExecutionPlan & TestbedPlan & { marginMs: number; resume: boolean; fix?: FixPlan };

export interface FixPlan {
  dryRun: boolean;
  dropSleeps: boolean;
}

/** @throws {KilnError} For options that do not go together, and as `planSuite` does. */
export async function planRaces(given: RaceOptions): Promise<RacePlan> {
  const { fix, dryRun = false, dropSleeps = false, resume = false, margin, ...options } = given;
  if (dryRun && !fix) throw invalid('`dryRun` is that of `fix`. Give both.');
  if (dropSleeps && !fix) throw invalid('`dropSleeps` is that of `fix`. Give both.');
  if (fix && (options.shard || options.shardOut))
    throw invalid('`fix` edits one checkout, so it cannot be a shard. Name the racy tests instead.');
  const plan = await planExecution(options, await planTestbed(options));
  return { ...plan, marginMs: marginOf(margin), resume, ...(fix && { fix: { dryRun, dropSleeps } }) };
}
