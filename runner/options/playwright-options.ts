// The options that are Playwright's own. Each is passed on under its name.
import { atLeastOne, count, custom, milliseconds, mode, names, pathName, toNumber, whole, yesOrNo } from './kinds.js';
import { type Option, underHeading } from './option.js';

const HEADING = 'As in Playwright:';
const workerCount = whole(1, 256);

/** These can decide whether a test fails, so a command that repeats a failure has them too. */
export const BEHAVIOUR_OPTIONS = underHeading(HEADING, {
  workers: custom<number | `${number}%`>(
    (value) => (typeof value === 'string' ? /^[1-9]\d{0,2}%$/.test(value) : workerCount.accepts(value)),
    `${workerCount.expected}, or a share of the cores such as 50%`,
    toNumber,
  ).flag('-j, --workers <count>', 'a number, or a share of the cores such as 50%'),
  timeout: milliseconds.flag('--timeout <ms>', 'for each test'),
  fullyParallel: yesOrNo.flag('--fully-parallel', 'run the tests of a file in parallel'),
  headed: yesOrNo.flag('--headed', 'show the browser'),
  ignoreSnapshots: yesOrNo.flag('--ignore-snapshots', 'skip screenshot and snapshot expectations'),
});

/** For every command that runs tests. */
export const ATTEMPT_OPTIONS = underHeading(HEADING, {
  ...BEHAVIOUR_OPTIONS,
  /** `true` is `'retain-on-failure'`. */
  trace: mode([
    'on',
    'off',
    'on-first-retry',
    'on-all-retries',
    'retain-on-failure',
    'retain-on-first-failure',
    'retain-on-failure-and-retries',
  ]).flag('--trace [mode]', 'record traces; with no mode, keep those of failures'),
  lastFailed: yesOrNo.flag('--last-failed', 'only the tests that failed in the last run'),
});

/** For every command that judges a suite. */
export const WHOLE_RUN_OPTIONS = underHeading(HEADING, {
  ...ATTEMPT_OPTIONS,
  globalTimeout: milliseconds.flag('--global-timeout <ms>', 'for the whole command'),
  forbidOnly: yesOrNo.flag('--forbid-only', 'fail if test.only is used'),
  maxFailures: stopAfter('failed'),
});

/** All of them, which only a run takes. */
export const PLAYWRIGHT_OPTIONS = underHeading(HEADING, {
  ...WHOLE_RUN_OPTIONS,
  retries: count.flag('--retries <count>', 'retry a failed test up to this often'),
  repeatEach: atLeastOne.flag('--repeat-each <count>', 'run each test this often'),
  failOnFlakyTests: yesOrNo.flag('--fail-on-flaky-tests', 'fail if a test passes only on retry'),
  debug: yesOrNo.flag('--debug', "open Playwright's inspector"),
  reporter: names.flag('--reporter <names>', "replace the config's reporters"),
  output: pathName.flag('--output <folder>', 'for artifacts'),
  quiet: yesOrNo.flag('--quiet', 'hide what tests print'),
  /** `true` is `'changed'`. */
  updateSnapshots: mode(['all', 'changed', 'missing', 'none']).flag(
    '-u, --update-snapshots [mode]',
    'with no mode, those that changed',
  ),
});

/** `maxFailures`, for tests of this description. */
export function stopAfter(description: string): Option<number> {
  return count
    .flag('--max-failures <count>', `stop after this many ${description} tests`)
    .flag('-x', `stop at the first ${description} test`, { read: (_, earlier) => earlier ?? 1 });
}
