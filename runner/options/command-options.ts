// Kiln's own options that several commands take.

import * as v from 'valibot';
import { MAX_MARGIN_MS, parseMargin } from '../../lib/experiments/margin.js';
import type { Retention } from '../../lib/history/store.js';
import type { Defer } from '../../lib/testing/bags/clean-ups.js';
import { atLeastOne, custom, duration, kind, pathName, secret, toNumber, yesOrNo } from './kinds.js';
import { type OptionsOf, underHeading } from './option.js';
import { ATTEMPT_OPTIONS, WHOLE_RUN_OPTIONS } from './playwright-options.js';
import { FILTER_OPTIONS, LIST_OPTIONS, SUITE_OPTIONS } from './suite-options.js';

export type Context = object | ((defer: Defer) => object | Promise<object>);

const KEEP_RUNS_HELP = 'how many runs the history holds (default: 500)';
export const keepRuns = atLeastOne.flag('--keep-runs <count>', KEEP_RUNS_HELP);

export const DRY_RUN_OPTION = {
  dryRun: yesOrNo.flag('--dry-run', 'say what would change, and write nothing'),
};

export const BUDGET_OPTION = {
  /** Milliseconds, or a duration such as `'5m'`. Set-up counts, teardown does not. */
  budget: duration.flag('--budget <time>', 'stop after this long, such as 90s or 5m, and say what is known'),
};

export const MARGIN_OPTION = underHeading('Races:', {
  /** The longest delay to try: milliseconds, or a time such as `'1s'`. Default: 500. */
  margin: kind(
    v.pipe(
      v.union([v.number(), v.string()]),
      v.check((margin) => Boolean(parseMargin(margin))),
    ),
    `a time from 1 ms to ${MAX_MARGIN_MS / 1000} s, such as 200, 200ms or 1s`,
    toNumber,
  ).flag('--margin <ms>', 'the longest delay to try (default: 500)'),
});

export const PER_CHANGE_OPTION = underHeading('Selection:', {
  perChange: atLeastOne.flag(
    '--per-change <count>',
    'with --affected: tests to take for each changed function (default: 3)',
  ),
});

const CONTEXT_OPTION = {
  /** The run bag: plain data for every test to read, or a function that builds it, once, in this process. */
  context: secret(custom<Context>((value) => Object(value) === value, 'an object, or a function that builds one')),
};

const REPORT_FILE_OPTIONS = underHeading('Outputs:', {
  html: pathName.flag('--html <file>', 'write a self-contained page'),
  junit: pathName.flag('--junit <file>', 'write JUnit XML'),
  markdown: pathName.flag('--markdown <file>', 'write Markdown for a pull-request comment'),
});

export const OUTPUT_OPTIONS = underHeading('Outputs:', {
  ...REPORT_FILE_OPTIONS,
  /** `false` keeps this call out of the history. */
  history: kind<boolean | Retention>(
    v.union([v.boolean(), v.strictObject({ keepRuns: v.optional(v.custom<number>(keepRuns.accepts)) })]),
    'false, or an object whose `keepRuns` is 1 or more',
  )
    .flag('--keep-runs <count>', KEEP_RUNS_HELP, {
      read: (typed, earlier) => earlier !== false && { keepRuns: toNumber(typed) },
    })
    .flag('--no-history', 'keep this out of the history', { read: () => false }),
});

/** What runs, burn-ins and searches for races have in common. */
export const EXECUTION_OPTIONS = {
  ...LIST_OPTIONS,
  ...OUTPUT_OPTIONS,
  ...underHeading('Outputs:', {
    shardOut: pathName.flag('--shard-out <folder>', 'leave a bundle here for kiln merge'),
  }),
  ...WHOLE_RUN_OPTIONS,
  ...CONTEXT_OPTION,
};

/** What `diagnose` and `reproduce` have in common. */
export const LAB_OPTIONS = {
  ...SUITE_OPTIONS,
  ...FILTER_OPTIONS,
  noDeps: LIST_OPTIONS.noDeps,
  ...BUDGET_OPTION,
  ...REPORT_FILE_OPTIONS,
  ...ATTEMPT_OPTIONS,
  ...CONTEXT_OPTION,
};

export interface DryRun extends OptionsOf<typeof DRY_RUN_OPTION> {}
export interface OutputOptions extends OptionsOf<typeof OUTPUT_OPTIONS> {}
export interface ExecutionOptions extends OptionsOf<typeof EXECUTION_OPTIONS> {}
export interface LabOptions extends OptionsOf<typeof LAB_OPTIONS> {}
