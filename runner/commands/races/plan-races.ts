import { readAccepted } from '../../../lib/accepted/file.js';
import { marginOf } from '../../../lib/experiments/margin.js';
import { USUAL_COST_IN_RUNS } from '../../../lib/races/search.js';
import { invalid } from '../../options/check-options.js';
import type { SearchTerms } from '../../steps/known-races.js';
import { type ExecutionPlan, planExecution } from '../../steps/plan-execution.js';
import { planTestbed, takingFew } from '../../steps/plan-testbed.js';
import type { RaceOptions } from './options.js';

export type RacePlan = ExecutionPlan &
  SearchTerms & { late?: string[]; resume: boolean; accept: boolean; fix?: FixPlan };

export interface FixPlan {
  dryRun: boolean;
  dropSleeps: boolean;
}

/** @throws {KilnError} For options that do not go together, and as `planSuite` does. */
export async function planRaces(given: RaceOptions): Promise<RacePlan> {
  const { fix, dryRun = false, dropSleeps = false, resume = false, accept = false, late, margin, ...options } = given;
  if (late && !accept) throw invalid('`late` is that of `accept`. Give both.');
  if (dryRun && !fix) throw invalid('`dryRun` is that of `fix`. Give both.');
  if (dropSleeps && !fix) throw invalid('`dropSleeps` is that of `fix`. Give both.');
  if (fix && (options.shard || options.shardOut))
    throw invalid('`fix` edits one checkout, so it cannot be a shard. Name the racy tests instead.');
  if (accept && fix)
    throw invalid('Give only one of `accept` and `fix`: mend what can be mended, and then accept the rest.');
  if (accept && (options.shard || options.shardOut))
    throw invalid(
      '`accept` writes one file, so it cannot be a shard. Give it `budget` and `resume`, or a few files at a time.',
    );
  const runs = { search: USUAL_COST_IN_RUNS, direct: 0, indirect: 0 };
  const plan = await planExecution(options, takingFew(await planTestbed(options), options, runs));
  // A race is mended whether it is accepted or not.
  const accepted = fix ? [] : await readAccepted(plan.workspace.configDir, { settles: accept });
  return {
    ...plan,
    marginMs: marginOf(margin),
    resume,
    accept,
    late,
    accepted,
    ...(fix && { fix: { dryRun, dropSleeps } }),
  };
}
