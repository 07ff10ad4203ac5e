// Where the suite is, and which of its tests are meant.

import * as v from 'valibot';
import type { KilnEvent } from '../../lib/results/events.js';
import { isShard } from '../../lib/results/shard.js';
import { collect, custom, kind, list, names, pathName, pattern, secret, yesOrNo } from './kinds.js';
import { type OptionsOf, underHeading } from './option.js';

const QUARANTINE_MODES = ['include', 'skip', 'only', 'ignore'] as const;

const abortSignal = custom<AbortSignal>(
  (value) => v.is(v.object({ aborted: v.boolean(), addEventListener: v.function() }), value),
  'an AbortSignal',
);

const gitRef = kind(v.union([v.boolean(), v.pipe(v.string(), v.nonEmpty())]), 'a git ref');

function isNoPath(word: string): boolean {
  return !/\.[cm]?[jt]sx?(:\d+){0,2}$|\/$|^\.{1,2}[\\/]/.test(word);
}

function isShardText(typed: string): boolean {
  const [, current, total] = /^(\d+)\/(\d+)$/.exec(typed) ?? [];
  return /^auto(\/[1-9]\d*)?$/.test(typed) || isShard({ current: Number(current), total: Number(total) });
}

export const PLACE_OPTIONS = underHeading('Options:', {
  /** The folder that Playwright runs in, and that other paths are relative to. Default: `process.cwd()`. */
  cwd: pathName,
  config: pathName.flag('-c, --config <file>', "Playwright's config file, or its folder"),
  /** If it throws or rejects, the call stops with `status: 'error'`. */
  onEvent: custom<(event: KilnEvent) => unknown>((value) => typeof value === 'function', 'a function'),
});

export const SUITE_OPTIONS = {
  ...PLACE_OPTIONS,
  /** Added to this process's environment. `undefined` removes a variable. */
  env: secret(kind(v.record(v.string(), v.optional(v.string())), 'an object of strings')),
  /** Given to Playwright as they are, like what follows `--` on the command line. */
  playwrightArgs: secret(list('an array of strings', () => true)),
  /** Stops the tests, runs teardown, and resolves with the partial result. */
  signal: abortSignal,
  /** Ends every process at once, without teardown, and resolves with the partial result. */
  forceSignal: abortSignal,
};

export const FILTER_OPTIONS = underHeading('Selection:', {
  files: list('an array of filters, none of them empty').flag(
    '[filter...]',
    'a spec file, file:line, or a pattern for file paths',
  ),
  project: names.flag('--project <name>', 'only this project; may be repeated, and may contain *', { read: collect }),
  grep: pattern.flag('-g, --grep <pattern>', 'only tests whose title or tags match'),
  grepInvert: pattern.flag('-G, --grep-invert <pattern>', 'only tests whose title and tags do not match'),
});

export const LIST_OPTIONS = underHeading('Selection:', {
  ...SUITE_OPTIONS,
  ...FILTER_OPTIONS,
  quarantine: kind(v.picklist(QUARANTINE_MODES), `one of ${QUARANTINE_MODES.join(', ')}`).flag(
    '--quarantine <mode>',
    'include (default), skip or only quarantined tests; or ignore the quarantine',
  ),
  /** Only tests that changed since the merge base with this ref. `true` is CI's target branch, or else the default one. */
  changed: gitRef.flag(
    '--changed [ref]',
    'only tests that changed since the merge base with this ref, by default the target branch',
    { isValue: isNoPath },
  ),
  /** As `changed`, and also the tests that run changed code of the application. It reads what `coverage` has recorded. */
  affected: gitRef.flag('--affected [ref]', 'as --changed, and also tests that run changed code of the application', {
    isValue: isNoPath,
  }),
  /** `'2/5'`, the same as an object, or `'auto'` to read it from CI. A burn-in divides its runs, and others their tests. */
  shard: kind(
    v.union([
      v.pipe(v.string(), v.check(isShardText)),
      v.pipe(v.object({ current: v.number(), total: v.number() }), v.check(isShard)),
    ]),
    'current/total, counted from 1, such as 2/5, or auto',
  ).flag('--shard <current/total>', 'do one part of the work, such as 2/5; or auto'),
  noDeps: yesOrNo.flag('--no-deps', 'leave out setup and teardown projects'),
  passWithNoTests: yesOrNo.flag('--pass-with-no-tests', 'succeed when nothing is selected'),
});

/** What every function takes. */
export interface PlaceOptions extends OptionsOf<typeof PLACE_OPTIONS> {}
/** What every function that loads the suite takes. */
export interface SuiteOptions extends OptionsOf<typeof SUITE_OPTIONS> {}
export interface ListOptions extends OptionsOf<typeof LIST_OPTIONS> {}
