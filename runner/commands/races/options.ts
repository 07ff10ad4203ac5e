import { BUDGET_OPTION, EXECUTION_OPTIONS, MARGIN_OPTION } from '../../options/command-options.js';
import type { OptionsOf } from '../../options/option.js';
import { stopAfter } from '../../options/playwright-options.js';

export const RACE_OPTIONS = {
  ...EXECUTION_OPTIONS,
  ...MARGIN_OPTION,
  ...BUDGET_OPTION,
  maxFailures: stopAfter('racy, flaky or broken'),
};

export interface RaceOptions extends OptionsOf<typeof RACE_OPTIONS> {}
