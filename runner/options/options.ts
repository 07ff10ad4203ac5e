import type { KilnEvent } from '../../lib/results/events.js';

export const TRACE_MODES = [
  'on',
  'off',
  'on-first-retry',
  'on-all-retries',
  'retain-on-failure',
  'retain-on-first-failure',
  'retain-on-failure-and-retries',
] as const;

export const SNAPSHOT_MODES = ['all', 'changed', 'missing', 'none'] as const;

/** Where the suite is, which of its tests are meant, and how to follow and stop the call. */
export interface ListOptions {
  /** The folder that Playwright runs in, and that other paths are relative to. Default: `process.cwd()`. */
  cwd?: string;
  /** Added to this process's environment. `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  /** A config file, or its folder. Default: `playwright.config.*` in `cwd`. */
  config?: string;
  /** Playwright's positional filters, such as `checkout` or `a.spec.ts:42`. The path of a file means that file alone. */
  files?: string[];
  project?: string | string[];
  grep?: string | RegExp;
  grepInvert?: string | RegExp;
  /** Leave out setup and teardown projects. */
  noDeps?: boolean;
  passWithNoTests?: boolean;
  /** Given to Playwright as they are, like what follows `--` on the command line. */
  playwrightArgs?: string[];
  /** If it throws or rejects, the call stops with `status: 'error'`. */
  onEvent?: (event: KilnEvent) => unknown;
  /** Stops the tests, runs teardown, and resolves with the partial result. */
  signal?: AbortSignal;
  /** Ends every process at once, without teardown, and resolves with the partial result. */
  forceSignal?: AbortSignal;
}

/** What suite runs and burn-ins have in common. */
export interface ExecutionOptions extends ListOptions {
  /** A count, or a share of the CPU cores such as `'50%'`. */
  workers?: number | `${number}%`;
  repeatEach?: number;
  /** For each test, in milliseconds. */
  timeout?: number;
  /** For the whole call, in milliseconds. */
  globalTimeout?: number;
  /** Stop after this many failed tests. In a burn-in, after this many flaky or broken ones. */
  maxFailures?: number;
  fullyParallel?: boolean;
  forbidOnly?: boolean;
  headed?: boolean;
  ignoreSnapshots?: boolean;
  /** `true` is `'retain-on-failure'`. */
  trace?: (typeof TRACE_MODES)[number] | boolean;
}

export interface RunOptions extends ExecutionOptions {
  retries?: number;
  /** `'2/5'`, or the same as an object. */
  shard?: string | { current: number; total: number };
  lastFailed?: boolean;
  failOnFlakyTests?: boolean;
  /** Open Playwright's inspector. */
  debug?: boolean;
  /** Replaces the config's reporters. */
  reporter?: string | string[];
  /** The folder for artifacts. */
  output?: string;
  quiet?: boolean;
  /** `true` is `'changed'`. */
  updateSnapshots?: (typeof SNAPSHOT_MODES)[number] | boolean;
  /** Let Playwright and its reporters print: `true` as they usually do, `'stderr'` all to stderr. Default: `output` events. */
  print?: boolean | 'stderr';
}

export interface BurnInOptions extends ExecutionOptions {
  /** `stable` means that a test fails less often than this. Between 0 and 1. Default: 0.05. Not with `repeatEach`. */
  maxFlakeRate?: number;
  /** Between 0 and 1. Default: 0.95. */
  confidence?: number;
  /** Milliseconds, or a duration such as `'5m'`. Set-up counts, teardown does not. */
  budget?: number | string;
  /** Give every run a new worker process, as `--repeat-each` does. */
  fresh?: boolean;
}
