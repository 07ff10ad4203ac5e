import * as v from 'valibot';
import { OUTPUT_OPTIONS } from '../../options/command-options.js';
import { kind, pathName } from '../../options/kinds.js';
import { type OptionsOf, required } from '../../options/option.js';
import { PLACE_OPTIONS, SUITE_OPTIONS } from '../../options/suite-options.js';

export const MERGE_OPTIONS = {
  ...PLACE_OPTIONS,
  env: SUITE_OPTIONS.env,
  dir: required(pathName.flag('<folder>', "where the shards' bundles are")),
  reporter: kind(v.union([v.string(), v.array(v.string()), v.literal(false)]), 'a name, an array of names, or false')
    .flag('--reporter <names>', "for Playwright's reports, in place of the config's reporters")
    .flag('--no-reporter', "write none of Playwright's reports", { read: () => false }),
  ...OUTPUT_OPTIONS,
};

export interface MergeOptions extends OptionsOf<typeof MERGE_OPTIONS> {}
