import type { Unit } from '../../../lib/burn-in/plan.js';
import { reproduceCommand } from '../../../lib/burn-in/reproduce.js';
import { lookAgain } from '../../../lib/burn-in/second-looks/look-again.js';
import { contentsOfBurnIn } from '../../../lib/history/record.js';
import { type BurnInResult, type BurnInTest, toBurnInResult } from '../../../lib/results/burn-in-result.js';
import { planHash } from '../../../lib/results/shard.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { duration, plural } from '../../../lib/results/words.js';
import type { PackedRunBag } from '../../../lib/testing/bags/run-bag.js';
import { Call } from '../../call/call.js';
import type { Executor } from '../../lanes/executor.js';
import { CANNOT_DELAY } from '../../lanes/experiments/real-lab.js';
import { Testbed } from '../../lanes/testbed.js';
import { checkOptions } from '../../options/check-options.js';
import { ifNothingChanged } from '../../steps/changes/nothing-changed.js';
import { type Done, deliver, openBundle } from '../../steps/deliver.js';
import { clearReportFiles } from '../../steps/report-files.js';
import { withRunBag } from '../../steps/with-run-bag.js';
import { Collector } from './collector.js';
import { feedLanes } from './feed-lanes.js';
import { burnInPlaywright } from './in-playwright.js';
import { BURN_IN_OPTIONS, type BurnInOptions } from './options.js';
import { type BurnInPlan, planBurnIn } from './plan-burn-in.js';
import { RaceGate } from './race-gate.js';
import { repeaterAfter } from './real-repeater.js';
import { tryDates } from './try-dates.js';

/**
 * Runs each selected test many times, with no retries, and says which can be trusted. Flaky tests never reject: see `ok`.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function burnIn(options: BurnInOptions = {}): Promise<BurnInResult> {
  checkOptions(options, BURN_IN_OPTIONS);
  clearReportFiles(options);
  return (await executeBurnIn(await planBurnIn(options))).result;
}

type Burned = Done<BurnInResult> & { listed?: ListedTest[] };

export async function executeBurnIn(plan: BurnInPlan): Promise<Burned> {
  const bundle = await openBundle('burn-in', plan);
  const idle = await ifNothingChanged(plan, (callState) => toBurnInResult([], { claim: plan.claim }, callState));
  const { listed, ...done }: Burned = idle ?? (await withRunBag(plan, (bag) => burn(plan, bag)));
  return { result: await deliver(done, plan, bundle), listed };
}

export async function burn(plan: BurnInPlan, bag: PackedRunBag): Promise<Burned> {
  const { claim, stress } = plan;
  const call = new Call(plan.controls);
  const testbed = await Testbed.open({ ...plan, triesDates: plan.stress?.clock }, bag, call, 'burn-in');
  if (!testbed) return { result: toBurnInResult([], { claim }, call.close()) };

  const tests = withCommands(await gatherVerdicts(plan, testbed), testbed.units, plan);
  const wasStressed = tests.some(({ conditions, races }) => conditions ?? races?.length);
  if (stress?.conditions.length && !wasStressed && tests.some(({ runs }) => runs > 1))
    call.addNotice('No run was stressed. Stress works on pages, and these tests opened none that Kiln can reach.');
  await testbed.keep(tests, contentsOfBurnIn);

  const raceMarginMs = plan.races ? plan.marginMs : undefined;
  const { stoppedBy } = testbed.limits;
  const result = toBurnInResult(tests, { claim, stoppedBy, stress, raceMarginMs }, call.close());
  const listed = testbed.units.flatMap((unit) => unit.tests);
  const facts = [
    JSON.stringify([claim, plan.indirectShare, stress?.conditions, ...(plan.races ? [raceMarginMs] : [])]),
    ...(stress?.clock ? ['clock'] : []),
    ...listed.map(({ id, changed }) => `${id} ${changed?.direct}`),
  ];
  return { result, listed, planHash: listed.length > 0 || result.ok || result.doubts ? planHash(facts) : undefined };
}

/** Races first, where they are asked for, then the repeats of what is left, a second look at what those failed, and hard dates. */
async function gatherVerdicts(plan: BurnInPlan, testbed: Testbed): Promise<BurnInTest[]> {
  const collector = new Collector(plan, testbed);
  const gate = new RaceGate(plan, testbed);
  let revised: BurnInTest[] | undefined;
  await testbed.use(async () => {
    const first = await testbed.setUp();
    collector.expect(testbed.units);
    if (!first) return;
    collector.begin(first.size);
    if (gate.isNeeded) collector.startRepeats(await gate.search(first));
    // The search may have run set-up again.
    const { executor } = testbed;
    if (!executor) return;
    await feedLanes(collector, executor);
    collector.finish();
    if (!executor.lacks.has('lanes')) revised = await takeSecondLooks(collector, executor, gate.nextIndex);
  });
  if (!testbed.hasLanes && (plan.races || gate.isNeeded || plan.stress?.clock))
    testbed.call.fail({ message: CANNOT_DELAY });
  else if (!testbed.hasLanes) await burnInPlaywright(collector);
  return gate.join(revised ?? collector.ledger.results());
}

async function takeSecondLooks(collector: Collector, executor: Executor, nextIndex: number): Promise<BurnInTest[]> {
  const { ledger, result, plan, testbed } = collector;
  const repeater = repeaterAfter(collector, executor, Math.max(nextIndex, ledger.nextIndex));
  const { tests, life } = await lookAgain(
    repeater,
    ledger.accounts.map(({ unit }) => unit),
    result,
  );
  if (life)
    testbed.call.addNotice(
      `What set-up gives the tests, such as a session, lapsed twice: after about ${plural(life.attempts, 'run')} or ${duration(life.ms)}. So the repeats began anew, with set-up run again at half of that.`,
    );
  return plan.stress?.clock ? tryDates(tests, { plan, testbed, firstIndex: repeater.nextIndex() }) : tests;
}

function withCommands(tests: BurnInTest[], units: Unit[], { invocation, evidenceFlags }: BurnInPlan): BurnInTest[] {
  const whole = { ...invocation, flags: [...invocation.flags, ...evidenceFlags] };
  return tests.map((test) =>
    test.failures > 0 && !test.reproduce ? { ...test, reproduce: reproduceCommand(test, units, whole) } : test,
  );
}
