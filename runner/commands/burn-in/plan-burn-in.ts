import { randomInt } from 'node:crypto';
import { readAccepted } from '../../../lib/accepted/file.js';
import { claimFor, DEFAULT_INDIRECT_SHARE } from '../../../lib/burn-in/claim.js';
import { marginOf } from '../../../lib/experiments/margin.js';
import type { RecordedRace } from '../../../lib/history/record.js';
import { USUAL_COST_IN_RUNS } from '../../../lib/races/search.js';
import type { Claim } from '../../../lib/results/burn-in-result.js';
import { CONDITIONS, type StressPlan } from '../../../lib/stress/stress.js';
import { toFlag, toFlags } from '../../../lib/text/to-flag.js';
import { invalid } from '../../options/check-options.js';
import { MAX_RUNS } from '../../options/kinds.js';
import type { SearchTerms } from '../../steps/known-races.js';
import { type ExecutionPlan, planExecution } from '../../steps/plan-execution.js';
import { planTestbed, takingFew } from '../../steps/plan-testbed.js';
import type { BurnInOptions } from './options.js';

export interface BurnInPlan extends Omit<SearchTerms, 'history'>, ExecutionPlan {
  claim: Claim;
  indirectShare?: number;
  fresh: boolean;
  stress?: StressPlan;
  /** Whether every test is searched for races first, with delays of up to `marginMs`. */
  races: boolean;
  /** By test. These are replayed first. */
  racesOnRecord?: Map<string, RecordedRace[]>;
  /** What a command that repeats a failure needs beyond `invocation`. */
  evidenceFlags: string[];
}

/** @throws {KilnError} For options that do not go together, and as `planSuite` does. */
export async function planBurnIn(options: BurnInOptions): Promise<BurnInPlan> {
  const { indirectShare, fresh = false, races = false, margin, stress: wanted, seed = randomInt(1_000_000) } = options;
  if (options.repeatEach !== undefined && options.maxFlakeRate !== undefined)
    throw invalid('`repeatEach` and `maxFlakeRate` both set the number of runs. Give only one.');
  if (options.seed !== undefined && !wanted) throw invalid('`seed` is that of `stress`. Give both.');
  if (margin !== undefined && !races) throw invalid('`margin` is that of `races`. Give both.');
  const claim = claimFor(options);
  if (claim.runs > MAX_RUNS)
    throw invalid(`That claim takes ${claim.runs} runs a test, and the limit is ${MAX_RUNS}. Raise \`maxFlakeRate\`.`);

  const stress = stressPlanOf(wanted, seed);
  const evidenceFlags = [
    ...toFlags(['repeatEach', 'maxFlakeRate', 'confidence', 'fresh'], options),
    ...(stress?.conditions.length ? [...toFlag('stress', stress.conditions.join()), ...toFlag('seed', seed)] : []),
  ];
  const runs = {
    search: races ? USUAL_COST_IN_RUNS : 0,
    direct: claim.runs,
    indirect: claim.runs * (indirectShare ?? DEFAULT_INDIRECT_SHARE),
  };
  const plan = await planExecution(options, takingFew(await planTestbed(options), options, runs));
  const accepted = races ? await readAccepted(plan.workspace.configDir) : [];
  return { ...plan, accepted, claim, indirectShare, fresh, stress, races, marginMs: marginOf(margin), evidenceFlags };
}

function stressPlanOf(wanted: BurnInOptions['stress'], seed: number): StressPlan | undefined {
  if (!wanted) return undefined;
  if (wanted === true) return { conditions: [...CONDITIONS], seed };
  const conditions = CONDITIONS.filter((each) => wanted.includes(each));
  return { conditions, seed, ...(wanted.includes('clock') && { clock: true }) };
}
