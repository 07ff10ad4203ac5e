import path from 'node:path';
import type { PlannedRuns } from '../../lib/coverage/likely-time.js';
import { relativePath } from '../../lib/files/paths.js';
import { toFlags } from '../../lib/text/to-flag.js';
import { toMilliseconds } from '../../lib/text/to-milliseconds.js';
import type { TestbedPlan } from '../lanes/testbed.js';
import { invalid } from '../options/check-options.js';
import type { ExecutionOptions, LabOptions } from '../options/command-options.js';
import { BEHAVIOUR_OPTIONS } from '../options/playwright-options.js';
import type { Selection } from '../playwright/channels/run-channel.js';
import { findWorkspace } from '../playwright/start/workspace.js';
import { selectLastFailed } from './last-failed.js';
import { planSuite, readSelection } from './plan-suite.js';
import { playwrightArguments } from './playwright-arguments.js';

const DEFAULT_PER_CHANGE = 3;
/** Kiln keeps the time and counts the failures, and changes nothing in the suite. */
const FIXED_FLAGS = ['--global-timeout=0', '--max-failures=0', '--update-snapshots=none'];

/**
 * Under `affected`, a call that repeats tests takes only a few for each change. `runs` is about what it gives each.
 * @throws {KilnError} For `perChange` alone.
 */
export function takingFew(plan: TestbedPlan, { perChange }: { perChange?: number }, runs: PlannedRuns): TestbedPlan {
  if (plan.selection.affected)
    return {
      ...plan,
      selection: { ...plan.selection, affected: { perChange: perChange ?? DEFAULT_PER_CHANGE, runs } },
    };
  if (perChange !== undefined) throw invalid('`perChange` is that of `affected`. Give both.');
  return plan;
}

/** For a call that repeats tests. `given` stands in for the options' selection. */
export async function planTestbed(options: ExecutionOptions & LabOptions, given?: Selection): Promise<TestbedPlan> {
  const { files = [], workers, budget, globalTimeout, maxFailures } = options;
  // Shards of such a call divide its work, so each has all the tests.
  const { sharding: _, ...selection } = given ?? {
    ...(await readSelection(options, findWorkspace(options))),
    ...(await selectLastFailed(options)),
  };
  // A trace of a retry would be a trace of nothing.
  const trace = options.trace === 'on-first-retry' || options.trace === 'on-all-retries' || options.trace;
  const { workspace, args, controls } = await planSuite({ ...options, trace }, selection);
  // `--last-failed` should go on meaning the user's last run.
  const { PLAYWRIGHT_LAST_RUN_OUTPUT_FILE: _lastRun, ...env } = workspace.env;
  const unfiltered = { ...options, trace, files: [], grep: undefined, grepInvert: undefined, passWithNoTests: true };
  const withFixedFlags = (own: string[]): string[] => [...own.filter((arg) => arg !== '--last-failed'), ...FIXED_FLAGS];
  return {
    workspace: { ...workspace, env },
    args: withFixedFlags(args),
    unfilteredArgs: withFixedFlags(playwrightArguments(unfiltered, workspace, {})),
    selection,
    twins: false,
    controls,
    lanes: typeof workers === 'number' ? workers : undefined,
    filters: files,
    limits: {
      budgetMs: budget === undefined ? undefined : toMilliseconds(budget),
      globalTimeoutMs: globalTimeout,
      maxFailures,
    },
    invocation: {
      pathOf: (file) => relativePath(workspace.cwd, path.resolve(workspace.configDir, file)),
      flags: toFlags(['config', ...Object.keys(BEHAVIOUR_OPTIONS), 'noDeps'], options),
      platform: process.platform,
    },
  };
}
