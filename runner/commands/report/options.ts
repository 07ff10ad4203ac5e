import { OUTPUT_OPTIONS } from '../../options/command-options.js';
import { list } from '../../options/kinds.js';
import type { OptionsOf } from '../../options/option.js';
import { PLACE_OPTIONS } from '../../options/suite-options.js';

export const REPORT_OPTIONS = {
  ...PLACE_OPTIONS,
  files: list('an array of paths').flag('[result...]', 'results that --json printed'),
  /** Default: `.kiln/reports/report.html` beside the config. */
  html: OUTPUT_OPTIONS.html,
};

export interface ReportOptions extends OptionsOf<typeof REPORT_OPTIONS> {}
