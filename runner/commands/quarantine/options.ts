import * as v from 'valibot';
import { isRealDay } from '../../../lib/quarantine/schema.js';
import { DRY_RUN_OPTION } from '../../options/command-options.js';
import { atLeastOne, kind, share, text } from '../../options/kinds.js';
import { type OptionsOf, required, underHeading } from '../../options/option.js';
import { FILTER_OPTIONS, PLACE_OPTIONS, SUITE_OPTIONS } from '../../options/suite-options.js';
import { BURN_IN_OPTIONS } from '../burn-in/options.js';

export const RESOLVE_OPTIONS = { ...PLACE_OPTIONS, ...DRY_RUN_OPTION };

export const REMOVE_OPTIONS = { ...SUITE_OPTIONS, ...DRY_RUN_OPTION, ...FILTER_OPTIONS };

export const ADD_OPTIONS = {
  ...REMOVE_OPTIONS,
  ...underHeading('The entry:', {
    reason: required(text.flag('--reason <text>', 'why it is quarantined (required)')),
    owner: text.flag('--owner <name>', 'who will fix it'),
    ticket: text.flag('--ticket <reference>', 'where that is tracked'),
    expires: kind(v.pipe(v.string(), v.isoDate(), v.check(isRealDay)), 'a day written as YYYY-MM-DD').flag(
      '--expires <YYYY-MM-DD>',
      'the last day before it blocks again',
    ),
  }),
};

export const SYNC_OPTIONS = {
  ...SUITE_OPTIONS,
  ...DRY_RUN_OPTION,
  ...underHeading('Policy:', {
    retryPasses: atLeastOne.flag(
      '--retry-passes <count>',
      'a test enters after passing only on retry this often (default: 2)',
    ),
    window: atLeastOne.flag('--window <runs>', 'in this many of its latest runs (default: 50)'),
    maxShare: share((value) => value >= 0 && value <= 1, 'from 0 to 1, such as 0.1 for 10%').flag(
      '--max-share <share>',
      'of the suite, beyond which no test enters (default: 10%)',
    ),
  }),
};

const {
  quarantine: _quarantine,
  shard: _shard,
  shardOut: _shardOut,
  affected: _affected,
  perChange: _perChange,
  ...EVIDENCE_OPTIONS
} = BURN_IN_OPTIONS;
export const RELEASE_OPTIONS = { ...DRY_RUN_OPTION, ...EVIDENCE_OPTIONS };

export interface ResolveOptions extends OptionsOf<typeof RESOLVE_OPTIONS> {}
export interface RemoveOptions extends OptionsOf<typeof REMOVE_OPTIONS> {}
export interface AddOptions extends OptionsOf<typeof ADD_OPTIONS> {}
/** The policy's settings outrank those in the quarantine list. */
export interface SyncOptions extends OptionsOf<typeof SYNC_OPTIONS> {}
export interface ReleaseOptions extends OptionsOf<typeof RELEASE_OPTIONS> {}
