import { contentsOfRaces } from '../../../lib/history/record.js';
import type { Searched } from '../../../lib/races/gate.js';
import { OutOfTime } from '../../../lib/races/lab.js';
import type { FoundRace } from '../../../lib/races/search.js';
import { filesOf } from '../../../lib/repairs/evidence.js';
import { Mending } from '../../../lib/repairs/mend.js';
import { type Fix, type RaceResult, type RaceTest, toRaceResult } from '../../../lib/results/race-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import type { PackedRunBag } from '../../../lib/testing/bags/run-bag.js';
import { Call } from '../../call/call.js';
import { Limits } from '../../call/limits.js';
import { Recorder } from '../../call/recorder.js';
import type { FixPlan } from './plan-races.js';
import { RealRepairLab } from './repair-lab.js';
import { SuiteFiles } from './suite-files.js';

const STOPPED = { outcome: 'unmended', summary: 'Kiln was stopped before it had proved a repair.' } as const;

/** Mends the racy tests of a search in turn. An edit stays in memory until it is proved. */
export async function fixRaces(
  found: RaceResult,
  searched: Map<string, Searched>,
  plan: FixPlan,
  bag: PackedRunBag,
): Promise<RaceResult> {
  const call = new Call(plan.suite.controls);
  const { budgetMs } = plan;
  const limits = new Limits({ budgetMs: budgetMs && budgetMs - found.durationMs }, call, 'repair');
  const stop = new AbortController();
  call.onStop(() => stop.abort());
  if (found.status !== 'failed' || found.stoppedBy === 'budget') call.stop();
  const files = new SuiteFiles(plan.suite.workspace);
  const racesOf = ({ id }: RaceTest): FoundRace[] => searched.get(id)?.search?.races ?? [];
  await files.open(found.tests.flatMap(racesOf).flatMap(filesOf));

  let draft = files.untouched;
  const mend = async (test: RaceTest): Promise<RaceTest> => {
    const withFix = (fix: Pick<Fix, 'outcome' | 'summary'> & Partial<Fix>, base = test): RaceTest => ({
      ...base,
      ...refOf(test),
      fix: { repairs: [], tried: [], ...fix, races: test.races },
    });
    if (call.isStopping) return withFix(STOPPED);
    const lab = new RealRepairLab({ plan, bag, call, files, signal: stop.signal }, refOf(test));
    try {
      const { fix, proved } = await new Mending(lab, racesOf(test), files.untouched, draft).run();
      const refusal = proved && !plan.dryRun ? files.save(proved.draft, draft) : undefined;
      if (refusal) return withFix({ outcome: 'unmended', summary: refusal });
      draft = proved?.draft ?? draft;
      return withFix(fix, plan.dryRun ? test : proved?.test);
    } catch (error) {
      if (error instanceof OutOfTime) return withFix(STOPPED);
      throw error;
    }
  };
  const tests: RaceTest[] = [];
  for (const test of found.tests) tests.push(test.verdict === 'racy' ? await mend(test) : test);

  if (!plan.dryRun) await recordMended(tests, plan, bag, call);
  const patch = await files.patch(draft);
  const own = call.close();
  const { status, marginMs, stoppedBy = limits.stoppedBy } = found;
  const circumstances = {
    durationMs: found.durationMs + own.durationMs,
    errors: [...found.errors, ...own.errors],
    notices: found.notices,
    doubts: found.doubts,
    cutShort: status === 'interrupted' || status === 'timedOut' ? status : own.cutShort,
  };
  return { ...toRaceResult(tests, { marginMs, stoppedBy }, circumstances), patch };
}

/** The history has the search that found them racy, by which a policy would still quarantine them. */
async function recordMended(
  tests: RaceTest[],
  { suite, marginMs, history }: FixPlan,
  bag: PackedRunBag,
  call: Call,
): Promise<void> {
  const mended = tests.filter(({ fix }) => fix?.outcome === 'mended');
  if (mended.length === 0) return;
  const { configDir, env } = suite.workspace;
  const contents = contentsOfRaces(mended, marginMs, { ...env, ...bag.secrets });
  await new Recorder(configDir, env, history ?? false).save(contents, call.addNotice);
}
