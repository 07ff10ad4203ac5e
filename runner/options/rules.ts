// What each option takes.

import parseDuration from 'parse-duration';
import * as v from 'valibot';
import { isRealDay } from '../../lib/quarantine/schema.js';
import { DEFAULT_MARGIN_MS, MAX_MARGIN_MS, parseMargin } from '../../lib/races/margin.js';
import { isShard, MAX_SHARDS } from '../../lib/results/shard.js';
import { CONDITIONS } from '../../lib/stress/stress.js';
import { kindOf, RACE_KINDS } from '../../lib/stress/suspect.js';
import {
  type AddOptions,
  type BurnInOptions,
  type DiagnoseOptions,
  type ExecutionOptions,
  type Filters,
  type ImportOptions,
  type LabOptions,
  type ListOptions,
  type MergeOptions,
  type PlaceOptions,
  type ProfileOptions,
  QUARANTINE_MODES,
  type RaceOptions,
  type ReleaseOptions,
  type RemoveOptions,
  type ReportOptions,
  type ReproduceOptions,
  type ResolveOptions,
  type Retention,
  type RunOptions,
  type ShardsOptions,
  SNAPSHOT_MODES,
  type SuiteOptions,
  type SyncOptions,
  type TimingsOptions,
  TRACE_MODES,
} from './options.js';

export const MAX_RUNS = 100_000;
const MAX_WORKERS = 256;
/** The longest that a Node timer can wait. */
const MAX_MS = 2 ** 31 - 1;

/** What an option takes, for the checker and in words. */
export type Rule = [schema: v.GenericSchema, expected: string];
type Rules<Options> = Record<keyof Options, Rule>;

const whole = (min: number, max: number): v.GenericSchema =>
  v.pipe(v.number(), v.integer(), v.minValue(min), v.maxValue(max));
const name = v.pipe(v.string(), v.nonEmpty());

const flag: Rule = [v.boolean(), 'true or false'];
const pathName: Rule = [name, 'a path'];
const names: Rule = [v.union([v.string(), v.array(v.string())]), 'a name or an array of names'];
const pattern: Rule = [v.union([v.string(), v.instance(RegExp)]), 'a regular expression'];
const count: Rule = [whole(0, MAX_RUNS), 'a whole number, 0 or more'];
const milliseconds: Rule = [whole(0, MAX_MS), 'a whole number of milliseconds'];
const share: Rule = [v.pipe(v.number(), v.gtValue(0), v.ltValue(1)), 'between 0 and 1, such as 0.05 for 5%'];
const abortSignal: Rule = [v.looseObject({ aborted: v.boolean(), addEventListener: v.function() }), 'an AbortSignal'];
const text: Rule = [name, 'some text'];
const atLeastOne: Rule = [whole(1, MAX_RUNS), `a whole number from 1 to ${MAX_RUNS}`];

export const PLACE_RULES: Rules<PlaceOptions> = {
  cwd: pathName,
  config: pathName,
  onEvent: [v.function(), 'a function'],
};

export const SUITE_RULES: Rules<SuiteOptions> = {
  ...PLACE_RULES,
  env: [v.record(v.string(), v.optional(v.string())), 'an object of strings'],
  playwrightArgs: [v.array(v.string()), 'an array of strings'],
  signal: abortSignal,
  forceSignal: abortSignal,
};

const FILTER_RULES: Rules<Filters> = {
  files: [v.array(name), 'an array of filters, none of them empty'],
  project: names,
  grep: pattern,
  grepInvert: pattern,
};

export const LIST_RULES: Rules<ListOptions> = {
  ...SUITE_RULES,
  ...FILTER_RULES,
  changed: [v.union([v.boolean(), name]), 'a git ref'],
  shard: [
    v.union([
      v.pipe(v.string(), v.regex(/^auto(\/[1-9]\d*)?$/)),
      v.pipe(
        v.string(),
        v.regex(/^\d+\/\d+$/),
        v.check((text) => isShard({ current: Number(text.split('/')[0]), total: Number(text.split('/')[1]) })),
      ),
      v.pipe(v.object({ current: v.number(), total: v.number() }), v.check(isShard)),
    ]),
    'current/total, counted from 1, such as 2/5, or auto',
  ],
  noDeps: flag,
  passWithNoTests: flag,
  quarantine: [v.picklist(QUARANTINE_MODES), `one of ${QUARANTINE_MODES.join(', ')}`],
};

export const RETENTION_RULES: Rules<Retention> = { keepRuns: atLeastOne };

const EXECUTION_RULES: Rules<ExecutionOptions> = {
  ...LIST_RULES,
  shardOut: pathName,
  junit: pathName,
  markdown: pathName,
  html: pathName,
  workers: [
    v.union([whole(1, MAX_WORKERS), v.pipe(v.string(), v.regex(/^[1-9]\d{0,2}%$/))]),
    `a whole number from 1 to ${MAX_WORKERS}, or a share of the cores such as 50%`,
  ],
  repeatEach: atLeastOne,
  lastFailed: flag,
  context: [v.union([v.function(), v.looseObject({})]), 'an object, or a function that builds one'],
  history: [
    v.union([v.boolean(), v.strictObject({ keepRuns: v.optional(atLeastOne[0]) })]),
    'false, or an object whose `keepRuns` is 1 or more',
  ],
  timeout: milliseconds,
  globalTimeout: milliseconds,
  maxFailures: count,
  fullyParallel: flag,
  forbidOnly: flag,
  headed: flag,
  ignoreSnapshots: flag,
  trace: [v.union([v.boolean(), v.picklist(TRACE_MODES)]), `one of ${TRACE_MODES.join(', ')}`],
};

export const RUN_RULES: Rules<RunOptions> = {
  ...EXECUTION_RULES,
  retries: count,
  failOnFlakyTests: flag,
  debug: flag,
  reporter: names,
  output: pathName,
  quiet: flag,
  updateSnapshots: [v.union([v.boolean(), v.picklist(SNAPSHOT_MODES)]), `one of ${SNAPSHOT_MODES.join(', ')}`],
  print: [v.union([v.boolean(), v.literal('stderr')]), "true, false or 'stderr'"],
};

export const PROFILE_RULES: Rules<ProfileOptions> = { ...RUN_RULES, maxDepth: count };

export const BURN_IN_RULES: Rules<BurnInOptions> = {
  ...EXECUTION_RULES,
  maxFlakeRate: share,
  confidence: [share[0], 'between 0 and 1, such as 0.95 for 95%'],
  budget: [
    v.pipe(v.union([v.number(), v.string()]), v.transform(toMilliseconds), v.gtValue(0), v.maxValue(MAX_MS)),
    'a duration with its unit, such as 90s or 5m',
  ],
  fresh: flag,
  indirectShare: [v.pipe(v.number(), v.gtValue(0), v.maxValue(1)), 'above 0 and at most 1, such as 0.2 for 20%'],
  stress: [v.union([v.boolean(), v.pipe(v.array(v.picklist(CONDITIONS)), v.nonEmpty())]), 'network, cpu or both'],
  seed: [whole(0, Number.MAX_SAFE_INTEGER), 'a whole number, 0 or more'],
  races: flag,
  margin: [
    v.pipe(
      v.union([v.number(), v.string()]),
      v.check((margin) => Boolean(parseMargin(margin))),
    ),
    `a time from 1 ms to ${MAX_MARGIN_MS / 1000} s, such as 200, 200ms or 1s`,
  ],
};

const { repeatEach: _repeatEach, ...SEARCH_RULES } = EXECUTION_RULES;
export const RACE_RULES: Rules<RaceOptions> = {
  ...SEARCH_RULES,
  budget: BURN_IN_RULES.budget,
  margin: BURN_IN_RULES.margin,
};

const LAB_RULES: Rules<LabOptions> = {
  ...SUITE_RULES,
  ...FILTER_RULES,
  workers: EXECUTION_RULES.workers,
  trace: EXECUTION_RULES.trace,
  context: EXECUTION_RULES.context,
  budget: BURN_IN_RULES.budget,
  timeout: milliseconds,
  fullyParallel: flag,
  headed: flag,
  ignoreSnapshots: flag,
  noDeps: flag,
  lastFailed: flag,
};

export const DIAGNOSE_RULES: Rules<DiagnoseOptions> = { ...LAB_RULES, html: pathName, margin: BURN_IN_RULES.margin };

const testNames: Rule = [v.array(name), 'an array of tests, each as file:line or an id'];

export const REPRODUCE_RULES: Rules<ReproduceOptions> = {
  ...LAB_RULES,
  after: testNames,
  beside: testNames,
  delay: [v.array(name), 'an array of requests, such as GET /api/cart'],
  late: [
    v.array(
      v.pipe(
        v.string(),
        v.check((entry) => kindOf(entry) !== undefined),
      ),
    ),
    `an array of kind:name, or of kinds: ${RACE_KINDS.join(', ')}`,
  ],
  delayMs: milliseconds,
  cpuRate: [whole(2, 100), 'a whole number from 2 to 100'],
  workerEnv: [v.array(v.pipe(v.string(), v.regex(/^\w+=/))), 'an array of NAME=value'],
  repeatEach: atLeastOne,
};

export const REPORT_RULES: Rules<ReportOptions> = {
  ...PLACE_RULES,
  files: [v.array(name), 'an array of paths'],
  html: pathName,
};

const { quarantine: _, shard: __, shardOut: ___, ...RELEASE_BURN_IN_RULES } = BURN_IN_RULES;
export const RELEASE_RULES: Rules<ReleaseOptions> = { ...RELEASE_BURN_IN_RULES, dryRun: flag };

export const IMPORT_RULES: Rules<ImportOptions> = {
  ...PLACE_RULES,
  ...RETENTION_RULES,
  files: [v.pipe(v.array(name), v.nonEmpty()), 'one or more paths'],
  dryRun: flag,
};

export const REMOVE_RULES: Rules<RemoveOptions> = { ...SUITE_RULES, ...FILTER_RULES, dryRun: flag };

export const RESOLVE_RULES: Rules<ResolveOptions> = { ...PLACE_RULES, dryRun: flag };

export const ADD_RULES: Rules<AddOptions> = {
  ...REMOVE_RULES,
  reason: text,
  owner: text,
  ticket: text,
  expires: [v.pipe(v.string(), v.isoDate(), v.check(isRealDay)), 'a day written as YYYY-MM-DD'],
};

export const SYNC_RULES: Rules<SyncOptions> = {
  ...SUITE_RULES,
  retryPasses: atLeastOne,
  window: atLeastOne,
  maxShare: [v.pipe(v.number(), v.minValue(0), v.maxValue(1)), 'from 0 to 1, such as 0.1 for 10%'],
  dryRun: flag,
};

export const MERGE_RULES: Rules<MergeOptions> = {
  ...PLACE_RULES,
  env: SUITE_RULES.env,
  history: EXECUTION_RULES.history,
  junit: pathName,
  markdown: pathName,
  html: pathName,
  dir: pathName,
  reporter: [v.union([names[0], v.literal(false)]), 'a name, an array of names, or false'],
};

export const TIMINGS_RULES: Rules<TimingsOptions> = {
  ...PLACE_RULES,
  files: [v.array(name), 'an array of paths'],
  dryRun: flag,
};

const { shard: _shard, ...UNSHARDED_RULES } = LIST_RULES;
export const SHARDS_RULES: Rules<ShardsOptions> = {
  ...UNSHARDED_RULES,
  workers: EXECUTION_RULES.workers,
  fullyParallel: flag,
  target: BURN_IN_RULES.budget,
  testsPerShard: atLeastOne,
  max: [whole(1, MAX_SHARDS), `a whole number from 1 to ${MAX_SHARDS}`],
};

/** 0 for text that is not wholly a duration. A bare number in a string could be meant as seconds or as milliseconds. */
export function toMilliseconds(duration: number | string): number {
  if (typeof duration === 'number') return duration || 0;
  const isDuration = /^(\s*\d+(\.\d+)?\s*(ms|s|secs?|seconds?|m|mins?|minutes?|h|hours?))+\s*$/.test(duration);
  return (isDuration && parseDuration(duration)) || 0;
}

export function marginOf({ margin = DEFAULT_MARGIN_MS }: Pick<RaceOptions, 'margin'>): number {
  return parseMargin(margin) ?? DEFAULT_MARGIN_MS;
}
