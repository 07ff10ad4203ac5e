import { marginOf } from '../../../lib/races/margin.js';
import type { TestbedPlan } from '../../lanes/testbed.js';
import { invalid } from '../../options/check-options.js';
import { type ExecutionPlan, planExecution } from '../../steps/plan-execution.js';
import { planTestbed } from '../../steps/plan-testbed.js';
import { type BurnInPlan, planBurnIn } from '../burn-in/plan-burn-in.js';
import type { RaceOptions } from './options.js';

export type RacePlan = ExecutionPlan & TestbedPlan & { marginMs: number; fix?: FixPlan };

export interface FixPlan {
  dryRun: boolean;
  marginMs: number;
  /** For the search and the repairs together. */
  budgetMs?: number;
  history: TestbedPlan['history'];
  /** One run of every test in the selected projects. Trials narrow it: an edit moves the lines that filters name. */
  suite: BurnInPlan;
}

/** @throws {KilnError} For options that do not go together, and as `planSuite` does. */
export async function planRaces({ fix, dryRun = false, margin, ...options }: RaceOptions): Promise<RacePlan> {
  if (dryRun && !fix) throw invalid('`dryRun` is that of `fix`. Give both.');
  if (fix && (options.shard || options.shardOut))
    throw invalid('`fix` edits one checkout, so it cannot be a shard. Name the racy tests instead.');
  const marginMs = marginOf(margin);
  const plan = { ...(await planExecution(options, await planTestbed(options))), marginMs };
  if (!fix) return plan;
  const { files, grep, grepInvert, changed, lastFailed, quarantine, budget, maxFailures, ...rest } = options;
  const playwrightArgs = rest.playwrightArgs?.filter((arg) => arg !== '--last-failed');
  const suite = await planBurnIn({ ...rest, playwrightArgs, repeatEach: 1, history: false, passWithNoTests: true });
  return { ...plan, fix: { dryRun, marginMs, budgetMs: plan.limits.budgetMs, history: plan.history, suite } };
}
