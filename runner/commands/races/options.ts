import { BUDGET_OPTION, EXECUTION_OPTIONS, MARGIN_OPTION } from '../../options/command-options.js';
import { yesOrNo } from '../../options/kinds.js';
import { type OptionsOf, underHeading } from '../../options/option.js';
import { stopAfter } from '../../options/playwright-options.js';

export const RACE_OPTIONS = {
  ...EXECUTION_OPTIONS,
  ...MARGIN_OPTION,
  ...underHeading('Races:', {
    fix: yesOrNo.flag('--fix', 'mend racy tests, where the repair can be proved'),
    dryRun: yesOrNo.flag('--dry-run', 'with --fix: print the repairs as a patch, and edit nothing'),
  }),
  ...BUDGET_OPTION,
  maxFailures: stopAfter('racy, flaky or broken'),
};

export interface RaceOptions extends OptionsOf<typeof RACE_OPTIONS> {}
