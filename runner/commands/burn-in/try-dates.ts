import { datesOf } from '../../../lib/diagnosis/investigate.js';
import { variationCommand } from '../../../lib/experiments/command.js';
import { Log } from '../../../lib/experiments/log.js';
import { runnableOf } from '../../../lib/experiments/runnables.js';
import { withDates } from '../../../lib/output/words/dated-test.js';
import type { BurnInTest } from '../../../lib/results/burn-in-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import { RepeatIndexes } from '../../lanes/experiments/repeat-indexes.js';
import { SoleLab } from '../../lanes/experiments/sole-lab.js';
import type { Testbed } from '../../lanes/testbed.js';
import { shareOf } from '../../steps/search-tests.js';
import type { BurnInPlan } from './plan-burn-in.js';

/** Tries the stable tests at hard dates, one test at a time. No run gets a repeat index below `firstIndex`. */
export async function tryDates(
  tests: BurnInTest[],
  { plan, testbed, firstIndex }: { plan: BurnInPlan; testbed: Testbed; firstIndex: number },
): Promise<BurnInTest[]> {
  const lab = new SoleLab(testbed, new RepeatIndexes(firstIndex));
  const share = new Set(shareOf(testbed.units, plan.shard).map(({ id }) => id));
  const suite = lab.queue?.suite ?? [];
  const done: BurnInTest[] = [];
  for (const test of tests) {
    // With more shards than repeats, the shard whose share it is may have no result for it.
    if (test.verdict !== 'stable' || !(share.has(test.id) || test.runs === 1)) {
      done.push(test);
      continue;
    }
    const own = runnableOf(suite, test);
    const inquiry = own && datesOf({ own, suite, workers: 1, marginMs: plan.marginMs });
    const log = inquiry ? await lab.conduct(inquiry, refOf(test), own) : new Log();
    done.push(withDates(test, log, (variation) => variationCommand(test, variation, suite, plan.invocation)));
  }
  return done;
}
