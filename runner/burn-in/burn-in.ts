import { randomInt } from 'node:crypto';
import { claimFor } from '../../lib/burn-in/claim.js';
import type { Unit } from '../../lib/burn-in/plan.js';
import { reproduceCommand } from '../../lib/burn-in/reproduce.js';
import { contentsOfBurnIn, type RecordedRace } from '../../lib/history/record.js';
import { messageOf } from '../../lib/kiln-error.js';
import { type BurnInResult, type BurnInTest, toBurnInResult } from '../../lib/results/burn-in-result.js';
import { planHash } from '../../lib/results/shard.js';
import type { ListedTest } from '../../lib/results/suite-result.js';
import { CONDITIONS, type StressPlan } from '../../lib/stress/stress.js';
import { ifNothingChanged } from '../changes/nothing-changed.js';
import { deliver } from '../deliver.js';
import { historyOf, Recorder } from '../history/recorder.js';
import { Journal } from '../journal.js';
import { checkBurnInOptions } from '../options/check-options.js';
import type { BurnInOptions } from '../options/options.js';
import { marginOf } from '../options/rules.js';
import type { QuarantineSettings } from '../playwright/messages.js';
import { toFlag } from '../playwright/start/arguments.js';
import { findWorkspace, invocationIn } from '../playwright/start/workspace.js';
import type { Crew } from '../pool/crew.js';
import { CANNOT_DELAY } from '../races/paced-lab.js';
import { readSelection } from '../selection.js';
import { selectLastFailed } from '../suite/last-failed.js';
import { type PackedRunBag, withRunBag } from '../with-run-bag.js';
import { behaviourFlags, repeatArguments, withoutLastRun } from './arguments.js';
import { Artifacts } from './artifacts.js';
import { burnInPlaywright } from './in-playwright.js';
import { feedLanes } from './lanes.js';
import { onStage } from './on-stage.js';
import { RaceGate } from './race-gate.js';
import { Referee } from './referee.js';
import type { Setting } from './stage.js';

const EVIDENCE_OPTIONS = ['repeatEach', 'maxFlakeRate', 'confidence', 'fresh'] as const;

/**
 * Runs each selected test many times, with no retries, and says which can be trusted. Flaky tests never reject: see `ok`.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function burnIn(options: BurnInOptions = {}): Promise<BurnInResult> {
  checkBurnInOptions(options);
  return (await burnInWith(options)).result;
}

interface Burned {
  result: BurnInResult;
  listed: ListedTest[];
}

/** `overrides` outrank the quarantine list and the options. The races `onRecord`, by test, are replayed first. */
export async function burnInWith(
  options: BurnInOptions,
  overrides: Partial<QuarantineSettings> = {},
  onRecord?: Map<string, RecordedRace[]>,
): Promise<Burned> {
  const workspace = withoutLastRun(findWorkspace(options));
  // Shards of a burn-in divide its runs, so each has all the tests.
  const { sharding, ...selection } = {
    ...(await readSelection(options, workspace)),
    ...(await selectLastFailed(options)),
  };
  const args = repeatArguments(options, workspace, selection);
  const quarantine = selection.quarantine && { ...selection.quarantine, ...overrides };
  let listed: ListedTest[] = [];
  const result = await deliver('burn-in', options, { workspace, selection }, async () => {
    const idle = await ifNothingChanged(options, selection);
    if (idle) return { result: toBurnInResult([], { claim: claimFor(options) }, idle), plan: planHash([]) };
    const result = await withRunBag(options, async (bag) => {
      const burned = await burn(
        options,
        { workspace, args, selection: { ...selection, quarantine }, shard: sharding?.shard },
        bag,
        onRecord,
      );
      listed = burned.listed;
      return burned.result;
    });
    const facts = [
      JSON.stringify([
        result.claim,
        options.indirectShare,
        result.stress?.conditions,
        ...(options.races ? [result.raceMarginMs] : []),
      ]),
      ...listed.map(({ id, changed }) => `${id} ${changed?.direct}`),
    ];
    return { result, plan: listed.length > 0 || result.ok || result.doubts ? planHash(facts) : undefined };
  });
  return { result, listed };
}

async function burn(
  options: BurnInOptions,
  plan: Pick<Setting, 'workspace' | 'args' | 'selection' | 'shard'>,
  bag: PackedRunBag,
  onRecord: Map<string, RecordedRace[]> | undefined,
): Promise<Burned> {
  const { workspace } = plan;
  const { configDir, env } = workspace;
  const journal = new Journal(options);
  const claim = claimFor(options);

  const artifacts = await Artifacts.createFor(journal, configDir);
  if (!artifacts || journal.isStopping) return { result: toBurnInResult([], { claim }, journal.close()), listed: [] };

  const recorder = new Recorder(configDir, env, historyOf(options));
  const referee = new Referee(options, journal, artifacts, plan.shard);
  const args = [...plan.args, `--output=${artifacts.folder}`];
  const stress = stressPlanOf(options);
  const setting = {
    ...plan,
    stress,
    files: options.files ?? [],
    args,
    runBag: bag.packed,
    journal,
    referee,
    hasOwnTimeout: options.globalTimeout !== undefined,
  };
  const gate = new RaceGate(options, setting, onRecord);
  const work = async (crew: Crew, units: Unit[]): Promise<void> => {
    referee.expect(units);
    referee.begin(crew.size);
    if (gate.isNeededFor(units)) await gate.search(crew, units, artifacts);
    await feedLanes(setting, crew, options.fresh ?? false);
  };
  const expected = (): Unit[] => gate.units ?? referee.ledger.accounts.map(({ unit }) => unit);
  try {
    const hadLanes = await onStage(setting, options, artifacts.folder, { work, finish: () => referee.finish() });
    if (!hadLanes && (options.races || gate.isNeededFor(expected()))) journal.fail({ message: CANNOT_DELAY });
    else if (!hadLanes) {
      journal.addNotice(
        'This Playwright is not built the way Kiln expects, so it runs the repeats itself. That is slower, and as exact.',
      );
      referee.expect([]);
      if (!journal.isStopping) await burnInPlaywright(setting);
    }
  } catch (error) {
    journal.fail({ message: `The burn-in broke off: ${messageOf(error)}` });
  }

  const units = expected();
  const tests = withCommands(gate.join(referee.ledger.results()), units, options, setting);
  if (
    stress &&
    tests.some(({ runs }) => runs > 1) &&
    !tests.some(({ conditions, races }) => conditions ?? races?.length)
  )
    journal.addNotice('No run was stressed. Stress works on pages, and Kiln reached none.');
  await artifacts.keepOnly([
    ...tests.flatMap((test) => test.failureGroups.map((group) => group.attempt)),
    ...referee.setupFailures,
  ]);
  const problem = referee.outages.found
    ? undefined
    : await recorder.save(contentsOfBurnIn(tests, { ...env, ...bag.secrets }));
  if (problem) journal.addNotice(problem);
  const result = toBurnInResult(
    tests,
    { claim, stoppedBy: referee.limits.stoppedBy, stress, raceMarginMs: options.races ? marginOf(options) : undefined },
    journal.close(),
  );
  return { result, listed: units.flatMap((unit) => unit.tests) };
}

function stressPlanOf({ stress, seed = randomInt(1_000_000) }: BurnInOptions): StressPlan | undefined {
  if (!stress) return undefined;
  return { conditions: CONDITIONS.filter((condition) => stress === true || stress.includes(condition)), seed };
}

function withCommands(tests: BurnInTest[], units: Unit[], options: BurnInOptions, setting: Setting): BurnInTest[] {
  const { workspace, stress } = setting;
  const invocation = invocationIn(workspace, [
    ...behaviourFlags(options),
    ...EVIDENCE_OPTIONS.flatMap((option) => toFlag(option, options[option])),
    ...toFlag('stress', stress?.conditions.join()),
    ...toFlag('seed', stress?.seed),
  ]);
  return tests.map((test) =>
    test.failures > 0 && !test.reproduce ? { ...test, reproduce: reproduceCommand(test, units, invocation) } : test,
  );
}
