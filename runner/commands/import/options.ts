import * as v from 'valibot';
import { DRY_RUN_OPTION, keepRuns } from '../../options/command-options.js';
import { kind } from '../../options/kinds.js';
import { type OptionsOf, required } from '../../options/option.js';
import { PLACE_OPTIONS } from '../../options/suite-options.js';

const paths = kind(v.pipe(v.array(v.pipe(v.string(), v.nonEmpty())), v.nonEmpty()), 'one or more paths');

export const IMPORT_OPTIONS = {
  ...PLACE_OPTIONS,
  ...DRY_RUN_OPTION,
  files: required(paths.flag('<report...>', 'a report, or a folder of them')),
  keepRuns,
};

export interface ImportOptions extends OptionsOf<typeof IMPORT_OPTIONS> {}
