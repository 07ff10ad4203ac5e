import { KilnError } from '../../lib/kiln-error.js';
import type { CallState, Result } from '../../lib/results/result.js';
import type { ListedTest } from '../../lib/results/suite-result.js';
import { toFlag } from '../../lib/text/to-flag.js';
import { Call } from '../call/call.js';
import { SoleLab } from '../lanes/experiments/sole-lab.js';
import { Testbed, type TestbedPlan, type Tried } from '../lanes/testbed.js';
import { invalid } from '../options/check-options.js';
import type { Context, LabOptions } from '../options/command-options.js';
import { listSuite } from '../playwright/start/list-suite.js';
import type { SuitePlan } from '../playwright/start/playwright-process.js';
import { selectLastFailed, wantsLastFailed } from './last-failed.js';
import { planSuite } from './plan-suite.js';
import { planTestbed } from './plan-testbed.js';
import { withRunBag } from './with-run-bag.js';

/** Each takes a minute or more, so more than this is a filter that was too wide. */
const MAX_TESTS = 50;

export interface ExperimentPlan extends TestbedPlan {
  /** The listing that finds the tests under study. The plan itself has their whole projects, since any test may be a cause. */
  subjects: SuitePlan;
  context?: Context;
}

/** `only` has the ids of the tests that the filters may select. */
export async function planExperiments(options: LabOptions, only?: string[]): Promise<ExperimentPlan> {
  const { files = [], grep, grepInvert: _, project: __, ...unfiltered } = options;
  const plan = await planTestbed({ ...unfiltered, globalTimeout: 0 }, {});
  if (!only && files.length === 0 && !grep && !wantsLastFailed(options))
    throw invalid('Name the test, with a filter such as cart.spec.ts:42 or with `grep`.');
  const selection = only ? { only } : await selectLastFailed(options);
  if (selection.only?.length === 0) throw new KilnError('NO_MATCH', 'No test failed in the last run.');
  const subjects = await planSuite({ ...options, onEvent: undefined }, { ...selection, exactly: true });
  return { ...plan, subjects: { ...subjects, twins: false }, context: options.context };
}

/** Does the work on the selected tests. It adds each test's result to `done` as soon as it has it. */
export async function runExperiments<Test extends Tried, Made extends Result<Test>>(
  plan: ExperimentPlan,
  work: (lab: SoleLab, tests: ListedTest[], done: Test[]) => Promise<void>,
  toResult: (tests: Test[], callState: CallState) => Made,
): Promise<Made> {
  const { result } = await withRunBag(plan, async (bag) => {
    const call = new Call(plan.controls);
    const done: Test[] = [];
    const tests = await select(plan.subjects, call);
    const projects = [...new Set(tests.map(({ project }) => project))].filter(Boolean);
    const args = [...plan.args, ...projects.flatMap((name) => toFlag('project', name))];
    const testbed = await Testbed.open(
      { ...plan, args, unfilteredArgs: args, triesDates: true },
      bag,
      call,
      'experiment',
    );
    await testbed
      ?.use(() => work(new SoleLab(testbed), tests, done))
      .finally(() => testbed.keep(done))
      .catch((error: unknown) => {
        call.close();
        throw error;
      });
    return { result: toResult(done, call.close()) };
  });
  return result;
}

async function select(subjects: SuitePlan, call: Call): Promise<ListedTest[]> {
  const { result: listed } = await listSuite(subjects);
  const tests = listed.tests.filter(({ dependency, skipped }) => !dependency && !skipped);
  for (const error of listed.errors) call.fail(error);
  if (listed.status === 'interrupted') call.stop('interrupted');
  if (listed.ok && tests.length === 0)
    call.fail({ message: 'The filter selects only setup tests and skipped ones, on which Kiln cannot experiment.' });
  if (tests.length > MAX_TESTS)
    call.fail({
      message: `The filter selects ${tests.length} tests, and the limit is ${MAX_TESTS}. \`kiln burn-in\` finds the flaky ones.`,
    });
  return tests;
}
