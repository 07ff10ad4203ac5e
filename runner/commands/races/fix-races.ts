import { contentsOfRaces } from '../../../lib/history/record.js';
import type { FoundRace } from '../../../lib/races/found-race.js';
import type { Searched } from '../../../lib/races/gate.js';
import { candidatesFor } from '../../../lib/repairs/candidates.js';
import { filesOf, linesOf } from '../../../lib/repairs/evidence.js';
import { type RaceResult, type RaceTest, toRaceResult } from '../../../lib/results/race-result.js';
import type { PackedRunBag } from '../../../lib/testing/bags/run-bag.js';
import { Call } from '../../call/call.js';
import { Limits } from '../../call/limits.js';
import { Recorder } from '../../call/recorder.js';
import { FixWorkshop } from '../../lanes/repairs/fix-workshop.js';
import { SuiteFiles } from '../../lanes/repairs/suite-files.js';
import type { FixPlan, RacePlan } from './plan-races.js';
import { SuiteMending } from './suite-mending.js';

/** Mends the racy tests of a search. An edit stays in memory until it is proved. */
export async function fixRaces(
  found: RaceResult,
  searched: Map<string, Searched>,
  plan: RacePlan & { fix: FixPlan },
  bag: PackedRunBag,
): Promise<RaceResult> {
  const call = new Call(plan.controls);
  const { budgetMs } = plan.limits;
  const limits = new Limits({ budgetMs: budgetMs && budgetMs - found.durationMs }, call, 'repair');
  if (found.status !== 'failed' || found.stoppedBy === 'budget') call.stop();
  const racy = found.tests.filter(({ verdict }) => verdict === 'racy');
  const racesOf = ({ id }: RaceTest): FoundRace[] => searched.get(id)?.search?.races ?? [];
  const files = new SuiteFiles(plan.workspace, { isForWriting: true });
  const reach = await files.open(racy.flatMap(racesOf).flatMap(filesOf));
  const firstEdits = racy
    .flatMap(racesOf)
    .flatMap((race) => candidatesFor(linesOf(race), files.untouched, reach).candidates[0]?.repairs ?? []);
  const expected = { specs: racy.map(({ file }) => file), edited: firstEdits.map(({ file }) => file) };
  const shop = new FixWorkshop(plan, bag, call, files, expected);

  const mending = new SuiteMending(shop, plan.fix, plan.marginMs);
  const tests = await mending.mendAll(found.tests, racesOf).finally(() => {
    limits.finish();
    return shop.close();
  });
  if (!plan.fix.dryRun) await recordMended(tests, plan, call);
  const patch = await files.patch(mending.draft);
  const own = call.close();
  const { status, marginMs, etaMs, stoppedBy = limits.stoppedBy } = found;
  const callState = {
    durationMs: found.durationMs + own.durationMs,
    errors: [...found.errors, ...own.errors],
    notices: found.notices,
    doubts: found.doubts,
    cutShort: status === 'interrupted' || status === 'timedOut' ? status : own.cutShort,
  };
  return { ...toRaceResult(tests, { marginMs, stoppedBy, etaMs }, callState), patch };
}

/** The history has the search that found them racy, by which a policy would still quarantine them. */
async function recordMended(tests: RaceTest[], { workspace, marginMs, history }: RacePlan, call: Call): Promise<void> {
  const mended = tests.filter(({ fix }) => fix?.outcome === 'mended');
  if (mended.length === 0) return;
  const { configDir, env } = workspace;
  const contents = contentsOfRaces(mended, marginMs);
  await new Recorder(configDir, env, history ?? false).save(contents, call.addNotice);
}
