import type { Policy } from '../../lib/quarantine/list.js';
import type { KilnEvent } from '../../lib/results/events.js';
import type { Shard } from '../../lib/results/shard.js';
import type { Condition } from '../../lib/stress/stress.js';
import type { Defer } from '../../lib/testing/bags/clean-ups.js';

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

export const QUARANTINE_MODES = ['include', 'skip', 'only', 'ignore'] as const;

/** What every function takes. */
export interface PlaceOptions {
  /** The folder that Playwright runs in, and that other paths are relative to. Default: `process.cwd()`. */
  cwd?: string;
  /** A config file, or its folder. Default: `playwright.config.*` in `cwd`. */
  config?: string;
  /** If it throws or rejects, the call stops with `status: 'error'`. */
  onEvent?: (event: KilnEvent) => unknown;
}

/** What every function that loads the suite takes. */
export interface SuiteOptions extends PlaceOptions {
  /** Added to this process's environment. `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  /** Given to Playwright as they are, like what follows `--` on the command line. */
  playwrightArgs?: string[];
  /** Stops the tests, runs teardown, and resolves with the partial result. */
  signal?: AbortSignal;
  /** Ends every process at once, without teardown, and resolves with the partial result. */
  forceSignal?: AbortSignal;
}

export interface Filters {
  /** Playwright's positional filters, such as `checkout` or `a.spec.ts:42`. The path of a file means that file alone. */
  files?: string[];
  project?: string | string[];
  grep?: string | RegExp;
  grepInvert?: string | RegExp;
}

export interface ListOptions extends SuiteOptions, Filters {
  /** Only tests that changed since the merge base with this ref. `true` is CI's target branch, or else the default one. */
  changed?: string | boolean;
  /** `'2/5'`, the same as an object, or `'auto'` to read it from CI. A burn-in divides its runs, and others their tests. */
  shard?: string | Shard;
  /** Leave out setup and teardown projects. */
  noDeps?: boolean;
  passWithNoTests?: boolean;
  /** `skip` and `only` select one side of the quarantine. `ignore` treats every test as if there were none. */
  quarantine?: (typeof QUARANTINE_MODES)[number];
}

export interface Retention {
  /** How many runs the history holds. The oldest make way. Default: 500. */
  keepRuns?: number;
}

export interface ReportFiles {
  /** Where to write JUnit XML. */
  junit?: string;
  /** Where to write Markdown for a pull-request comment. */
  markdown?: string;
  /** Where to write a self-contained page. */
  html?: string;
}

/** What suite runs and burn-ins have in common. */
export interface ExecutionOptions extends ListOptions, ReportFiles {
  /** The folder in which to leave a bundle for `mergeShards`. */
  shardOut?: string;
  /** A count, or a share of the CPU cores such as `'50%'`. */
  workers?: number | `${number}%`;
  repeatEach?: number;
  /** Only the tests that failed in the last run, or in the last merge. */
  lastFailed?: boolean;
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
  /** The run bag: plain data for every test to read, or a function that builds it, once, in this process. */
  context?: object | ((defer: Defer) => object | Promise<object>);
  /** `false` keeps this call out of the history. */
  history?: boolean | Retention;
  /** `true` is `'retain-on-failure'`. */
  trace?: (typeof TRACE_MODES)[number] | boolean;
}

export interface RunOptions extends ExecutionOptions {
  retries?: number;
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
  /** Under `changed`: the share of the runs for a test that only imports an edit. Default: 0.2. */
  indirectShare?: number;
  /** Do two runs in three with delayed requests or a throttled CPU. `true` is both. */
  stress?: boolean | Condition[];
  /** Of the stress. Default: a random one, which the result gives. */
  seed?: number;
  /** Look for races first, as `findRaces` does, and repeat what held. */
  races?: boolean;
  /** Of `races`. */
  margin?: RaceOptions['margin'];
}

export interface RaceOptions extends Omit<ExecutionOptions, 'repeatEach'>, Pick<BurnInOptions, 'budget'> {
  /** The longest delay to try: milliseconds, or a time such as `'1s'`. Default: 500. */
  margin?: number | string;
}

/** What `diagnose` and `reproduce` have in common. */
export interface LabOptions
  extends SuiteOptions,
    Filters,
    Pick<
      ExecutionOptions,
      | 'workers'
      | 'timeout'
      | 'fullyParallel'
      | 'headed'
      | 'ignoreSnapshots'
      | 'trace'
      | 'noDeps'
      | 'context'
      | 'lastFailed'
    >,
    Pick<BurnInOptions, 'budget'> {}

export interface DiagnoseOptions extends LabOptions, Pick<ReportFiles, 'html'>, Pick<RaceOptions, 'margin'> {}

/** Other tests are named by `file:line`, or by `id`. */
export interface ReproduceOptions extends LabOptions {
  /** Run these first, in this order. */
  after?: string[];
  /** Run these meanwhile, in other workers. */
  beside?: string[];
  /** Requests to delay, named as a diagnosis names them. */
  delay?: string[];
  /** Things to make late, as a race's `kind:name`, or as a whole kind. */
  late?: string[];
  /** Default: 1000 for `delay`, and 500 for `late`. */
  delayMs?: number;
  /** How many times slower the page's CPU is. */
  cpuRate?: number;
  /** `NAME=value`, for workers and their browsers alone. */
  workerEnv?: string[];
  /** Give up after this many passes. Default: 20. */
  repeatEach?: number;
}

export interface ReportOptions extends PlaceOptions {
  /** Results that `--json` printed. The page also has the history and the quarantine list. */
  files?: string[];
  /** Default: `.kiln/reports/report.html` beside the config. */
  html?: string;
}

export interface ProfileOptions extends RunOptions {
  /** Fail if any chain has more of the user's own fixtures than this. */
  maxDepth?: number;
}

export interface DryRun {
  /** Say what would change, and write nothing. */
  dryRun?: boolean;
}

export interface ImportOptions extends PlaceOptions, Retention, DryRun {
  /** JSON reports, blob reports, or folders of them. */
  files: string[];
}

export interface RemoveOptions extends SuiteOptions, Filters, DryRun {}

export interface ResolveOptions extends PlaceOptions, DryRun {}

export interface AddOptions extends RemoveOptions {
  reason: string;
  owner?: string;
  ticket?: string;
  /** The last day on which the entry holds, as YYYY-MM-DD. */
  expires?: string;
}

/** The policy's settings outrank those in the quarantine list. */
export interface SyncOptions extends SuiteOptions, Policy, DryRun {}

export interface ReleaseOptions extends Omit<BurnInOptions, 'quarantine' | 'shard' | 'shardOut'>, DryRun {}

export interface MergeOptions extends PlaceOptions, ReportFiles, Pick<ExecutionOptions, 'env' | 'history'> {
  /** The folder with the shards' bundles, at any depth. */
  dir: string;
  /** Playwright's reporters for the merged run. Default: the config's. `false` for none. */
  reporter?: string | string[] | false;
}

export interface TimingsOptions extends PlaceOptions, DryRun {
  /** Results that `--json` printed. Default: the history. */
  files?: string[];
}

export interface ShardsOptions extends Omit<ListOptions, 'shard'>, Pick<ExecutionOptions, 'workers' | 'fullyParallel'> {
  /** How long the slowest shard may take: milliseconds, or a duration such as `'10m'`. */
  target?: number | string;
  testsPerShard?: number;
  /** The most shards. Default: 256. */
  max?: number;
}
