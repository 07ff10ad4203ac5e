import { BUDGET_OPTION, EXECUTION_OPTIONS, MARGIN_OPTION, PER_CHANGE_OPTION } from '../../options/command-options.js';
import { lateNames, yesOrNo } from '../../options/kinds.js';
import { type OptionsOf, underHeading } from '../../options/option.js';
import { stopAfter } from '../../options/playwright-options.js';

export const RACE_OPTIONS = {
  ...EXECUTION_OPTIONS,
  ...PER_CHANGE_OPTION,
  ...MARGIN_OPTION,
  ...underHeading('Races:', {
    /** Writes `kiln.races.json`. */
    accept: yesOrNo.flag('--accept', 'write the races that are found to kiln.races.json, so that only new ones block'),
    late: lateNames.flag('--late <kind:name>', 'with --accept: only the race of this late thing'),
    fix: yesOrNo.flag('--fix', 'mend racy tests, where the repair can be proved'),
    dropSleeps: yesOrNo.flag(
      '--drop-sleeps',
      'with --fix: also remove the sleep before a repair, though a late error may then go unseen',
    ),
    dryRun: yesOrNo.flag('--dry-run', 'with --fix: print the repairs as a patch, and edit nothing'),
  }),
  ...BUDGET_OPTION,
  resume: yesOrNo.flag('--resume', 'go on from a search that was stopped, if the code is the same'),
  maxFailures: stopAfter('racy, flaky or broken'),
};

export interface RaceOptions extends OptionsOf<typeof RACE_OPTIONS> {}
