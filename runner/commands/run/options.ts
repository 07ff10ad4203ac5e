import * as v from 'valibot';
import { EXECUTION_OPTIONS } from '../../options/command-options.js';
import { kind, yesOrNo } from '../../options/kinds.js';
import { type OptionsOf, underHeading } from '../../options/option.js';
import { PLAYWRIGHT_OPTIONS } from '../../options/playwright-options.js';

export const RUN_OPTIONS = {
  ...EXECUTION_OPTIONS,
  ...PLAYWRIGHT_OPTIONS,
  ...underHeading('Outputs:', {
    /** Adds to `.kiln/coverage.json`, which `affected` reads. */
    coverage: yesOrNo.flag('--coverage', 'record which functions of the application each test runs, for --affected'),
  }),
  /** Let Playwright and its reporters print: `true` as they usually do, `'stderr'` all to stderr. Default: `output` events. */
  print: kind(v.union([v.boolean(), v.literal('stderr')]), "true, false or 'stderr'"),
};

export interface RunOptions extends OptionsOf<typeof RUN_OPTIONS> {}
