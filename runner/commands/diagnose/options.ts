import { LAB_OPTIONS, MARGIN_OPTION } from '../../options/command-options.js';
import { pathName } from '../../options/kinds.js';
import type { OptionsOf } from '../../options/option.js';

export const DIAGNOSE_OPTIONS = {
  /** An HTML or blob report or its folder, a JSON report, a `trace.zip`, or a result or bundle of Kiln's. */
  from: pathName.flag('--from <report>', 'explain the failures in this report or trace of an earlier run'),
  ...LAB_OPTIONS,
  ...MARGIN_OPTION,
};

export interface DiagnoseOptions extends OptionsOf<typeof DIAGNOSE_OPTIONS> {}
