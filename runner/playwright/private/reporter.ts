// Playwright takes a reporter as a path and constructs it itself. Kiln loads this module first and fills the slot, so
// the real reporter can be any object, and Playwright never transpiles Kiln's code.

import type { FullConfig, Reporter, Suite } from '@playwright/test/reporter';
import { ensurePreprocess, type Preprocess } from './preprocess.js';

/** The reporter interface that Playwright's own reporters use. It hears of the config and of errors before `onBegin`. */
export interface EarlyReporter extends Omit<Reporter, 'onBegin' | 'preprocess'> {
  onConfigure?(config: FullConfig): void;
  preprocess?(loaded: Preprocess): unknown;
  onBegin?(suite: Suite): void;
  /** It will call `skipSharding`. */
  takesShard?: boolean;
}

let current: EarlyReporter | undefined;

/** Returns the path to give Playwright. */
export function useReporter(reporter: EarlyReporter): string {
  current = reporter;
  return __filename;
}

export default function KilnReporter(): object {
  const reporter = current;
  ensurePreprocess((loaded) => reporter?.preprocess?.(loaded), reporter?.takesShard);
  return Object.assign(current ?? {}, { version: () => 'v2' });
}
