import { inspect } from 'node:util';
import { closest, distance } from 'fastest-levenshtein';
import parseDuration from 'parse-duration';
import * as v from 'valibot';
import { claimFor } from '../../lib/burn-in/claim.js';
import { KilnError } from '../../lib/kiln-error.js';
import {
  type BurnInOptions,
  type ExecutionOptions,
  type ListOptions,
  type RunOptions,
  SNAPSHOT_MODES,
  TRACE_MODES,
} from './options.js';

const MAX_RUNS = 100_000;
const MAX_WORKERS = 256;
/** The longest that a Node timer can wait. */
const MAX_MS = 2 ** 31 - 1;

/** What an option takes, for the checker and in words. */
type Rule = [schema: v.GenericSchema, expected: string];
type Rules<Options> = Record<keyof Options, Rule>;

const whole = (min: number, max: number): v.GenericSchema =>
  v.pipe(v.number(), v.integer(), v.minValue(min), v.maxValue(max));
const name = v.pipe(v.string(), v.nonEmpty());
const isShard = ({ current, total }: { current: number; total: number }): boolean =>
  Number.isInteger(current) && Number.isInteger(total) && current >= 1 && current <= total;

const flag: Rule = [v.boolean(), 'true or false'];
const pathName: Rule = [name, 'a path'];
const names: Rule = [v.union([v.string(), v.array(v.string())]), 'a name or an array of names'];
const pattern: Rule = [v.union([v.string(), v.instance(RegExp)]), 'a regular expression'];
const count: Rule = [whole(0, MAX_RUNS), 'a whole number, 0 or more'];
const milliseconds: Rule = [whole(0, MAX_MS), 'a whole number of milliseconds'];
const share: Rule = [v.pipe(v.number(), v.gtValue(0), v.ltValue(1)), 'between 0 and 1, such as 0.05 for 5%'];
const abortSignal: Rule = [v.looseObject({ aborted: v.boolean(), addEventListener: v.function() }), 'an AbortSignal'];

const LIST_RULES: Rules<ListOptions> = {
  cwd: pathName,
  env: [v.record(v.string(), v.optional(v.string())), 'an object of strings'],
  config: pathName,
  files: [v.array(name), 'an array of filters, none of them empty'],
  project: names,
  grep: pattern,
  grepInvert: pattern,
  noDeps: flag,
  passWithNoTests: flag,
  playwrightArgs: [v.array(v.string()), 'an array of strings'],
  onEvent: [v.function(), 'a function'],
  signal: abortSignal,
  forceSignal: abortSignal,
};

const EXECUTION_RULES: Rules<ExecutionOptions> = {
  ...LIST_RULES,
  workers: [
    v.union([whole(1, MAX_WORKERS), v.pipe(v.string(), v.regex(/^[1-9]\d{0,2}%$/))]),
    `a whole number from 1 to ${MAX_WORKERS}, or a share of the cores such as 50%`,
  ],
  repeatEach: [whole(1, MAX_RUNS), `a whole number from 1 to ${MAX_RUNS}`],
  timeout: milliseconds,
  globalTimeout: milliseconds,
  maxFailures: count,
  fullyParallel: flag,
  forbidOnly: flag,
  headed: flag,
  ignoreSnapshots: flag,
  trace: [v.union([v.boolean(), v.picklist(TRACE_MODES)]), `one of ${TRACE_MODES.join(', ')}`],
};

const RUN_RULES: Rules<RunOptions> = {
  ...EXECUTION_RULES,
  retries: count,
  shard: [
    v.union([
      v.pipe(
        v.string(),
        v.regex(/^\d+\/\d+$/),
        v.check((text) => isShard({ current: Number(text.split('/')[0]), total: Number(text.split('/')[1]) })),
      ),
      v.pipe(v.object({ current: v.number(), total: v.number() }), v.check(isShard)),
    ]),
    'current/total, counted from 1, such as 2/5',
  ],
  lastFailed: flag,
  failOnFlakyTests: flag,
  debug: flag,
  reporter: names,
  output: pathName,
  quiet: flag,
  updateSnapshots: [v.union([v.boolean(), v.picklist(SNAPSHOT_MODES)]), `one of ${SNAPSHOT_MODES.join(', ')}`],
  print: [v.union([v.boolean(), v.literal('stderr')]), "true, false or 'stderr'"],
};

const BURN_IN_RULES: Rules<BurnInOptions> = {
  ...EXECUTION_RULES,
  maxFlakeRate: share,
  confidence: [share[0], 'between 0 and 1, such as 0.95 for 95%'],
  budget: [
    v.pipe(v.union([v.number(), v.string()]), v.transform(toMilliseconds), v.gtValue(0), v.maxValue(MAX_MS)),
    'a duration with its unit, such as 90s or 5m',
  ],
  fresh: flag,
};

export function checkListOptions(options: ListOptions): void {
  check(options, LIST_RULES);
}

export function checkRunOptions(options: RunOptions): void {
  check(options, RUN_RULES);
}

export function checkBurnInOptions(options: BurnInOptions): void {
  check(options, BURN_IN_RULES);
  if (options.repeatEach !== undefined && options.maxFlakeRate !== undefined) {
    throw invalid(`${spell('repeatEach')} and ${spell('maxFlakeRate')} both set the number of runs. Give only one.`);
  }
  const { runs } = claimFor(options);
  if (runs > MAX_RUNS)
    throw invalid(
      `That claim takes ${runs} runs a test, and the limit is ${MAX_RUNS}. Raise ${spell('maxFlakeRate')}.`,
    );
}

/** 0 for text that is not wholly a duration. A bare number in a string could be meant as seconds or as milliseconds. */
export function toMilliseconds(duration: number | string): number {
  if (typeof duration === 'number') return duration || 0;
  const isDuration = /^(\s*\d+(\.\d+)?\s*(ms|s|secs?|seconds?|m|mins?|minutes?|h|hours?))+\s*$/.test(duration);
  return (isDuration && parseDuration(duration)) || 0;
}

function check(options: unknown, rules: Record<string, Rule>): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalid(`Options must be an object, such as { files: ['checkout'] }. Got ${inspect(options)}.`);
  }
  for (const [option, value] of Object.entries(options)) {
    if (value === undefined) continue;
    const rule = Object.hasOwn(rules, option) ? rules[option] : undefined;
    if (!rule) throw invalid(`Unknown option "${option}". ${suggestion(option, Object.keys(rules))}`);
    // These two may hold secrets.
    const got = option === 'env' || option === 'playwrightArgs' ? '' : ` Got ${inspect(value, { depth: 1 })}.`;
    if (!v.is(rule[0], value)) throw invalid(`${spell(option)} must be ${rule[1]}.${got}`);
  }
}

function suggestion(option: string, known: string[]): string {
  const near = closest(option, known);
  return distance(option, near) <= Math.max(2, option.length / 3)
    ? `Did you mean "${near}"?`
    : `The options are ${known.join(', ')}.`;
}

/** In backticks, by which the command line finds an option's name to respell it as a flag. */
function spell(option: string): string {
  return `\`${option}\``;
}

function invalid(message: string): KilnError {
  return new KilnError('INVALID_OPTION', message);
}
