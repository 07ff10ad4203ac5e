import type { Unit } from '../../lib/burn-in/plan.js';
import { contentsOfRaces } from '../../lib/history/record.js';
import { messageOf } from '../../lib/kiln-error.js';
import type { Searched } from '../../lib/races/gate.js';
import { judge } from '../../lib/races/judge.js';
import type { Attempt } from '../../lib/results/attempt.js';
import { type RaceResult, toRaceResult } from '../../lib/results/race-result.js';
import { planHash, type Shard } from '../../lib/results/shard.js';
import { refOf } from '../../lib/results/test-ref.js';
import { behaviourFlags, repeatArguments, withoutLastRun } from '../burn-in/arguments.js';
import { Artifacts } from '../burn-in/artifacts.js';
import { Limits } from '../burn-in/limits.js';
import { onStage } from '../burn-in/on-stage.js';
import type { StageSetting } from '../burn-in/stage.js';
import { ifNothingChanged } from '../changes/nothing-changed.js';
import { deliver } from '../deliver.js';
import { historyOf, Recorder } from '../history/recorder.js';
import { Journal } from '../journal.js';
import { checkOptions } from '../options/check-options.js';
import type { RaceOptions } from '../options/options.js';
import { marginOf, RACE_RULES } from '../options/rules.js';
import { OutageWatch } from '../outage-watch.js';
import { findWorkspace, invocationIn } from '../playwright/start/workspace.js';
import { readSelection } from '../selection.js';
import { selectLastFailed } from '../suite/last-failed.js';
import { type PackedRunBag, withRunBag } from '../with-run-bag.js';
import { CANNOT_DELAY } from './paced-lab.js';
import { searchLanes, shareOf } from './search-lanes.js';

/**
 * Makes things late in each selected test, to find the races that it can lose. Racy tests never reject: see `ok`.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function findRaces(options: RaceOptions = {}): Promise<RaceResult> {
  checkOptions(options, RACE_RULES);
  const workspace = withoutLastRun(findWorkspace(options));
  const { sharding, ...selection } = {
    ...(await readSelection(options, workspace)),
    ...(await selectLastFailed(options)),
  };
  const args = repeatArguments(options, workspace, selection);
  return deliver('races', options, { workspace, selection }, async () => {
    const idle = await ifNothingChanged(options, selection);
    if (idle) return { result: toRaceResult([], { marginMs: marginOf(options) }, idle), plan: planHash([]) };
    let plan: string | undefined;
    const result = await withRunBag(options, async (bag) => {
      const searched = await search(options, { workspace, args, selection }, sharding?.shard, bag);
      plan = searched.plan;
      return searched.result;
    });
    return { result, plan };
  });
}

async function search(
  options: RaceOptions,
  plan: Pick<StageSetting, 'workspace' | 'args' | 'selection'>,
  shard: Shard | undefined,
  bag: PackedRunBag,
): Promise<{ result: RaceResult; plan?: string }> {
  const { configDir, env } = plan.workspace;
  const marginMs = marginOf(options);
  const journal = new Journal(options);
  const artifacts = await Artifacts.createFor(journal, configDir);
  if (!artifacts || journal.isStopping) return { result: toRaceResult([], { marginMs }, journal.close()) };

  const recorder = new Recorder(configDir, env, historyOf(options));
  const limits = new Limits(options, journal, 'search');
  const outages = new OutageWatch(journal);
  const setupFailures: Attempt[] = [];
  let units: Unit[] = [];
  let searched: Map<string, Searched> | undefined;
  const expect = (known: Unit[]): void => {
    units = known;
  };
  const setting: StageSetting = {
    ...plan,
    args: [...plan.args, `--output=${artifacts.folder}`],
    files: options.files ?? [],
    runBag: bag.packed,
    journal,
    referee: { outages, setupFailures, expect, limitTo: (ms) => limits.limitTo(ms) },
    hasOwnTimeout: options.globalTimeout !== undefined,
  };
  try {
    const isSupported = await onStage(setting, options, artifacts.folder, {
      work: async (crew, staged) => {
        expect(staged);
        outages.arm();
        journal.emit({ type: 'begin', tests: shareOf(units, shard).map(refOf), workers: crew.size });
        const invocation = invocationIn(plan.workspace, behaviourFlags(options));
        const { maxFailures } = options;
        const bench = { crew, journal, outages, artifacts, limits, configDir, invocation };
        searched = await searchLanes({
          ...bench,
          units,
          shard,
          maxFailures,
          firstIndex: 0,
          planOf: () => ({ marginMs }),
        });
      },
      finish: () => limits.finish(),
    });
    if (!isSupported) journal.addError({ message: CANNOT_DELAY });
  } catch (error) {
    journal.fail({ message: `The search broke off: ${messageOf(error)}` });
  }

  // What an outage failed says nothing about a test.
  const tests = shareOf(units, shard).map((test) => {
    const found = searched?.get(test.id)?.test;
    return found && !(outages.found && found.undelayed.failures > 0) ? found : judge(test);
  });
  await artifacts.keepOnly([
    ...tests.flatMap((test) => test.failureGroups.map(({ attempt }) => attempt)),
    ...setupFailures,
  ]);
  const problem = outages.found ? undefined : await recorder.save(contentsOfRaces(tests, { ...env, ...bag.secrets }));
  if (problem) journal.addNotice(problem);
  const result = toRaceResult(tests, { marginMs, stoppedBy: limits.stoppedBy }, journal.close());
  const ids = units.flatMap((unit) => unit.tests.map(({ id }) => id));
  return {
    result,
    plan: ids.length > 0 || result.ok || result.doubts ? planHash([`margin ${marginMs}`, ...ids]) : undefined,
  };
}
