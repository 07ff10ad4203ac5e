import { contentsOfRaces } from '../../../lib/history/record.js';
import type { Searched } from '../../../lib/races/gate.js';
import { judge } from '../../../lib/races/judge.js';
import { marginOf } from '../../../lib/races/margin.js';
import { type RaceResult, toRaceResult } from '../../../lib/results/race-result.js';
import { planHash } from '../../../lib/results/shard.js';
import { refOf } from '../../../lib/results/test-ref.js';
import type { PackedRunBag } from '../../../lib/testing/bags/run-bag.js';
import { Call } from '../../call/call.js';
import { CANNOT_DELAY } from '../../lanes/races/paced-lab.js';
import { searchLanes, shareOf } from '../../lanes/races/search-lanes.js';
import { Testbed, type TestbedPlan } from '../../lanes/testbed.js';
import { checkOptions } from '../../options/check-options.js';
import { ifNothingChanged } from '../../steps/changes/nothing-changed.js';
import { type Done, deliver, openBundle } from '../../steps/deliver.js';
import { type ExecutionPlan, planExecution } from '../../steps/plan-execution.js';
import { planTestbed } from '../../steps/plan-testbed.js';
import { withRunBag } from '../../steps/with-run-bag.js';
import { RACE_OPTIONS, type RaceOptions } from './options.js';

type RacePlan = ExecutionPlan & TestbedPlan & { marginMs: number };

/**
 * Makes things late in each selected test, to find the races that it can lose. Racy tests never reject: see `ok`.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function findRaces(options: RaceOptions = {}): Promise<RaceResult> {
  checkOptions(options, RACE_OPTIONS);
  const plan = { ...(await planExecution(options, await planTestbed(options))), marginMs: marginOf(options.margin) };
  const bundle = await openBundle('races', plan);
  const idle = await ifNothingChanged(plan, (circumstances) =>
    toRaceResult([], { marginMs: plan.marginMs }, circumstances),
  );
  const done = idle ?? (await withRunBag(plan, (bag) => search(plan, bag)));
  return deliver(done, plan, bundle);
}

async function search(plan: RacePlan, bag: PackedRunBag): Promise<Done<RaceResult>> {
  const { marginMs, shard } = plan;
  const call = new Call(plan.controls);
  const testbed = await Testbed.open(plan, bag, call, 'search');
  if (!testbed) return { result: toRaceResult([], { marginMs }, call.close()) };

  let searched: Map<string, Searched> | undefined;
  await testbed.use(async () => {
    const executor = await testbed.setUp();
    if (!executor) return;
    call.emit({ type: 'begin', tests: shareOf(testbed.units, shard).map(refOf), workers: executor.size });
    searched = await searchLanes(testbed, executor, { shard, firstIndex: 0, planOf: () => ({ marginMs }) });
  });
  if (!testbed.hasLanes) call.addError({ message: CANNOT_DELAY });

  const { units, outages, limits } = testbed;
  // What an outage failed says nothing about a test.
  const tests = shareOf(units, shard).map((test) => {
    const found = searched?.get(test.id)?.test;
    return found && !(outages.found && found.undelayed.failures > 0) ? found : judge(test);
  });
  await testbed.keep(tests, contentsOfRaces);
  const result = toRaceResult(tests, { marginMs, stoppedBy: limits.stoppedBy }, call.close());
  const ids = units.flatMap((unit) => unit.tests.map(({ id }) => id));
  const isPlanned = ids.length > 0 || result.ok || result.doubts;
  return { result, planHash: isPlanned ? planHash([`margin ${marginMs}`, ...ids]) : undefined };
}
