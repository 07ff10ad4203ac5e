import type { Invocation } from '../../lib/burn-in/reproduce.js';
import { KilnError, messageOf } from '../../lib/kiln-error.js';
import type { FailureGroup } from '../../lib/results/burn-in-result.js';
import type { Circumstances, Result } from '../../lib/results/result.js';
import type { ListedTest } from '../../lib/results/suite-result.js';
import { behaviourFlags, repeatArguments, withoutLastRun } from '../burn-in/arguments.js';
import { Artifacts } from '../burn-in/artifacts.js';
import { Journal } from '../journal.js';
import type { LabOptions } from '../options/options.js';
import { toMilliseconds } from '../options/rules.js';
import { OutageWatch } from '../outage-watch.js';
import { findWorkspace, invocationIn } from '../playwright/start/workspace.js';
import type { Selection } from '../selection.js';
import { selectLastFailed, wantsLastFailed } from '../suite/last-failed.js';
import { listWith } from '../suite/list-tests.js';
import { withRunBag } from '../with-run-bag.js';
import { Premises } from './premises.js';

/** Each takes a minute or more, so more than this is a filter that was too wide. */
const MAX_TESTS = 50;

export interface Study {
  premises: Premises;
  /** Those that the filters select. */
  tests: ListedTest[];
  invocation: Invocation;
  /** On the journal's clock. */
  deadlineMs: number;
}

/** Stages the whole of the selected tests' projects, since any test there may be a cause, and then does the work. */
export async function withPremises<Test extends { failureGroups: FailureGroup[] }, Made extends Result<Test>>(
  options: LabOptions,
  work: (study: Study, done: Test[]) => Promise<void>,
  toResult: (tests: Test[], circumstances: Circumstances) => Made,
): Promise<Made> {
  const { files = [], grep, grepInvert, budget, onEvent: _, ...shared } = options;
  const workspace = withoutLastRun(findWorkspace(options));
  if (files.length === 0 && !grep && !wantsLastFailed(options))
    throw new KilnError('INVALID_OPTION', 'Name the test, with a filter such as cart.spec.ts:42 or with `grep`.');
  const selection = await selectLastFailed(options);
  if (selection.only?.length === 0) throw new KilnError('NO_MATCH', 'No test failed in the last run.');
  return withRunBag(options, async (bag) => {
    const journal = new Journal(options);
    const deadlineMs = budget === undefined ? Infinity : toMilliseconds(budget);
    if (budget !== undefined) journal.after(deadlineMs, () => journal.stop());
    const done: Test[] = [];
    try {
      const tests = await select({ ...shared, files, grep, grepInvert }, selection, journal);
      if (!journal.isStopping) {
        const artifacts = await Artifacts.create(workspace.configDir);
        const project = [...new Set(tests.map((test) => test.project))].filter(Boolean);
        const args = [...repeatArguments({ ...shared, project }, workspace, {}), `--output=${artifacts.folder}`];
        const referee: Premises['setting']['referee'] = { outages: new OutageWatch(journal), setupFailures: [] };
        const setting = {
          workspace,
          args,
          selection: {},
          runBag: bag.packed,
          files: [],
          journal,
          referee,
          hasOwnTimeout: true,
        };
        const premises = new Premises(setting, artifacts);
        const invocation = invocationIn(workspace, behaviourFlags(options));
        await work({ premises, tests, invocation, deadlineMs }, done).finally(async () => {
          await premises.close();
          const failures = done.flatMap(({ failureGroups }) => failureGroups.map(({ attempt }) => attempt));
          await artifacts.keepOnly([...failures, ...referee.setupFailures]);
        });
      }
    } catch (error) {
      if (error instanceof KilnError) {
        journal.close();
        throw error;
      }
      journal.fail({ message: `The experiments broke off: ${messageOf(error)}` });
    }
    return toResult(done, journal.close());
  });
}

async function select(options: LabOptions, selection: Selection, journal: Journal): Promise<ListedTest[]> {
  const listed = await listWith(options, { twins: false, selection, exactly: true });
  const tests = listed.tests.filter(({ dependency, skipped }) => !dependency && !skipped);
  for (const error of listed.errors) journal.fail(error);
  if (listed.status === 'interrupted') journal.stop('interrupted');
  if (listed.ok && tests.length === 0)
    journal.fail({ message: 'The filter selects only setup tests and skipped ones, on which Kiln cannot experiment.' });
  if (tests.length > MAX_TESTS)
    journal.fail({
      message: `The filter selects ${tests.length} tests, and the limit is ${MAX_TESTS}. \`kiln burn-in\` finds the flaky ones.`,
    });
  return tests;
}
