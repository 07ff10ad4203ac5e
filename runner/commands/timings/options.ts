import { DRY_RUN_OPTION } from '../../options/command-options.js';
import { list } from '../../options/kinds.js';
import type { OptionsOf } from '../../options/option.js';
import { PLACE_OPTIONS } from '../../options/suite-options.js';

export const TIMINGS_OPTIONS = {
  ...PLACE_OPTIONS,
  ...DRY_RUN_OPTION,
  files: list('an array of paths').flag('[result...]', 'results that --json printed (default: the history)'),
};

export interface TimingsOptions extends OptionsOf<typeof TIMINGS_OPTIONS> {}
