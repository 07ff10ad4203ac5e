// How Playwright is started for anything that repeats tests.
import type { ExecutionOptions, LabOptions } from '../options/options.js';
import { playwrightArguments, toFlag } from '../playwright/start/arguments.js';
import type { Workspace } from '../playwright/start/workspace.js';
import type { Selection } from '../selection.js';

/** Kiln keeps the time and counts the failures, and changes nothing in the suite. */
const FIXED_FLAGS = ['--global-timeout=0', '--max-failures=0', '--update-snapshots=none'];

export function repeatArguments(options: ExecutionOptions, workspace: Workspace, selection: Selection): string[] {
  // A trace of a retry would be a trace of nothing.
  const trace = options.trace === 'on-first-retry' || options.trace === 'on-all-retries' || options.trace;
  const args = playwrightArguments({ ...options, trace, lastFailed: false }, workspace, selection);
  // `selectLastFailed` has dealt with that.
  return [...args.filter((arg) => arg !== '--last-failed'), ...FIXED_FLAGS];
}

/** `--last-failed` should go on meaning the user's last run. */
export function withoutLastRun(workspace: Workspace): Workspace {
  const { PLAYWRIGHT_LAST_RUN_OUTPUT_FILE: _, ...env } = workspace.env;
  return { ...workspace, env };
}

/** For a command that repeats a failure: the options that can decide whether a test fails. */
export function behaviourFlags(options: LabOptions): string[] {
  const names = ['config', 'workers', 'timeout', 'fullyParallel', 'headed', 'ignoreSnapshots', 'noDeps'] as const;
  return names.flatMap((name) => toFlag(name, options[name]));
}
