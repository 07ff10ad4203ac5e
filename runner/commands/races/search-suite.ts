import { contentsOfRaces } from '../../../lib/history/record.js';
import type { Searched } from '../../../lib/races/gate.js';
import { judge } from '../../../lib/races/judge.js';
import { type RaceResult, toRaceResult } from '../../../lib/results/race-result.js';
import { planHash, type Shard } from '../../../lib/results/shard.js';
import { refOf } from '../../../lib/results/test-ref.js';
import type { PackedRunBag } from '../../../lib/testing/bags/run-bag.js';
import { Call } from '../../call/call.js';
import { CANNOT_DELAY } from '../../lanes/races/paced-lab.js';
import { type Assignment, searchLanes, shareOf } from '../../lanes/races/search-lanes.js';
import { Testbed, type TestbedPlan } from '../../lanes/testbed.js';
import type { Done } from '../../steps/deliver.js';

/** One search, from set-up to teardown. `planOf` gives nothing for a test that is to be left out. */
export async function searchSuite(
  plan: TestbedPlan & { marginMs: number; shard?: Shard },
  bag: PackedRunBag,
  planOf: Assignment['planOf'] = () => ({ marginMs: plan.marginMs }),
): Promise<Done<RaceResult> & { searched: Map<string, Searched> }> {
  const { marginMs, shard } = plan;
  const call = new Call(plan.controls);
  const testbed = await Testbed.open(plan, bag, call, 'search');
  let searched = new Map<string, Searched>();
  if (!testbed) return { searched, result: toRaceResult([], { marginMs }, call.close()) };

  await testbed.use(async () => {
    const executor = await testbed.setUp();
    if (!executor) return;
    call.emit({ type: 'begin', tests: shareOf(testbed.units, shard).map(refOf), workers: executor.size });
    searched = await searchLanes(testbed, executor, { shard, firstIndex: 0, planOf });
  });
  if (!testbed.hasLanes) call.addError({ message: CANNOT_DELAY });

  const { units, outages, limits } = testbed;
  // What an outage failed says nothing about a test.
  const tests = shareOf(units, shard).map((test) => {
    const found = searched.get(test.id)?.test;
    return found && !(outages.found && found.undelayed.failures > 0) ? found : judge(test);
  });
  await testbed.keep(tests, (kept, secrets) => contentsOfRaces(kept, marginMs, secrets));
  const result = toRaceResult(tests, { marginMs, stoppedBy: limits.stoppedBy }, call.close());
  const ids = units.flatMap((unit) => unit.tests.map(({ id }) => id));
  const isPlanned = ids.length > 0 || result.ok || result.doubts;
  return { searched, result, planHash: isPlanned ? planHash([`margin ${marginMs}`, ...ids]) : undefined };
}
