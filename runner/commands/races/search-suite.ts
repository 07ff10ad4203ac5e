import { contentsOfRaces } from '../../../lib/history/record.js';
import { describeSearch } from '../../../lib/output/words/searched-test.js';
import type { Searched } from '../../../lib/races/gate.js';
import { type RaceResult, toRaceResult } from '../../../lib/results/race-result.js';
import { planHash } from '../../../lib/results/shard.js';
import { refOf } from '../../../lib/results/test-ref.js';
import type { PackedRunBag } from '../../../lib/testing/bags/run-bag.js';
import { Call } from '../../call/call.js';
import { LaneQueue } from '../../lanes/experiments/lane-queue.js';
import { CANNOT_DELAY } from '../../lanes/experiments/real-lab.js';
import { Testbed } from '../../lanes/testbed.js';
import type { Done } from '../../steps/deliver.js';
import { KnownRaces } from '../../steps/known-races.js';
import { type Assignment, shareOf, TestSearches } from '../../steps/search-tests.js';
import { acceptRaces } from './accept-races.js';
import type { RacePlan } from './plan-races.js';
import { StoppedSearch } from './stopped-search.js';

/** One search, from set-up to teardown. */
export async function searchSuite(
  plan: RacePlan,
  bag: PackedRunBag,
): Promise<Done<RaceResult> & { searched: Map<string, Searched> }> {
  const { marginMs, shard } = plan;
  const call = new Call(plan.controls);
  const [testbed, stopped] = await Promise.all([Testbed.open(plan, bag, call, 'search'), StoppedSearch.open(plan)]);
  if (!testbed) return { searched: new Map(), result: toRaceResult([], { marginMs }, call.close()) };

  const earlier = plan.resume ? stopped.resume(call.addNotice) : undefined;
  const known = new KnownRaces(plan);
  let searches: TestSearches | undefined;
  await testbed.use(async () => {
    const executor = await testbed.setUp();
    if (!executor) return;
    call.emit({ type: 'begin', tests: shareOf(testbed.units, shard).map(refOf), workers: executor.size });
    const assignment: Assignment = {
      shard,
      earlier,
      planOf: (test) => ({
        ...known.planOf(test),
        isMendedNext: Boolean(plan.fix),
        ...(plan.accept && { goesOn: true }),
      }),
      mark: (test, races) => known.mark(test, races),
      skipsEdits: Boolean(plan.fix) || plan.accept,
    };
    searches = await new TestSearches(new LaneQueue(testbed, executor), assignment).run();
  });
  if (!testbed.hasLanes) call.addError({ message: CANNOT_DELAY });

  const { units, outages, limits } = testbed;
  const { searched = new Map<string, Searched>(), etaMs, logs } = searches ?? {};
  // What an outage failed says nothing about a test.
  const tests = shareOf(units, shard).map((test) => {
    const found = searched.get(test.id)?.test;
    return found && !(outages.found && found.undelayed.failures > 0) ? found : describeSearch(test);
  });
  if (logs && !outages.found) await stopped.save(logs, call.addNotice);
  // The search that was stopped has recorded the verdicts that it reached.
  const isNew = ({ id }: { id: string }): boolean => logs?.get(id)?.runs.length !== earlier?.get(id)?.length;
  await testbed.keep(tests, (kept) => contentsOfRaces(kept.filter(isNew), marginMs));
  for (const notice of plan.accept ? [] : known.noticesAfter(tests)) call.addNotice(notice);
  const judged = plan.accept && !outages.found ? await acceptRaces(tests, plan, call) : tests;
  const result = toRaceResult(judged, { marginMs, stoppedBy: limits.stoppedBy, etaMs }, call.close());
  const ids = units.flatMap((unit) => unit.tests.map(({ id }) => id));
  const isPlanned = ids.length > 0 || result.ok || result.doubts;
  return { searched, result, planHash: isPlanned ? planHash([`margin ${marginMs}`, ...ids]) : undefined };
}
