// Playwright takes a reporter as a path and constructs it itself. Kiln loads this module first and fills the slot, so
// the real reporter can be any object, and Playwright never transpiles Kiln's code.
import type { FullConfig, Reporter, Suite } from '@playwright/test/reporter';

/** The reporter interface that Playwright's own reporters use. It hears of the config and of errors before `onBegin`. */
export interface EarlyReporter extends Omit<Reporter, 'onBegin'> {
  onConfigure(config: FullConfig): void;
  onBegin(suite: Suite): void;
}

let current: EarlyReporter | undefined;

/** Returns the path to give Playwright. */
export function useReporter(reporter: EarlyReporter): string {
  current = reporter;
  return __filename;
}

export default function KilnReporter(): object {
  return Object.assign(current ?? {}, { version: () => 'v2' });
}
