import { LAB_OPTIONS, MARGIN_OPTION } from '../../options/command-options.js';
import type { OptionsOf } from '../../options/option.js';

export const DIAGNOSE_OPTIONS = { ...LAB_OPTIONS, ...MARGIN_OPTION };

export interface DiagnoseOptions extends OptionsOf<typeof DIAGNOSE_OPTIONS> {}
