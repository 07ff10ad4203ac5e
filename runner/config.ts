// `playwright-kiln/config`

import type { PlaywrightTestConfig, ReporterDescription } from '@playwright/test';
import { KilnError } from '../lib/kiln-error.js';
import { insistOnReporter, presence } from './playwright/presence.js';
import { DEFAULT_QUARANTINE_RETRIES, withTwins } from './playwright/select/twins.js';

export interface WithQuarantineOptions {
  /** The retries of the quarantine projects. Default: 3. */
  retries?: number;
}

/**
 * Gives each project a twin, `<name>-quarantine`, in which its quarantined tests run and cannot fail the run.
 * @example export default withQuarantine(defineConfig({ ... }));
 */
export function withQuarantine<Config extends PlaywrightTestConfig>(
  config: Config,
  options: WithQuarantineOptions = {},
): Config {
  const { retries = DEFAULT_QUARANTINE_RETRIES } = options;
  if (!Number.isInteger(retries) || retries < 0) {
    throw new KilnError(
      'INVALID_OPTION',
      `withQuarantine: \`retries\` must be a whole number, 0 or more. Got ${retries}.`,
    );
  }
  const kiln = presence();
  if (kiln?.twins === false) return config;

  const reporter = require.resolve('./playwright/select/quarantine-reporter.js');
  if (!kiln) insistOnReporter(reporter);
  const own = config.reporter ?? (process.env.CI ? 'dot' : 'list');
  // First, so that a reporter which fails the run for reasons of its own has the last word.
  const reporters: ReporterDescription[] = [
    [reporter],
    ...(typeof own === 'string' ? [[own] satisfies ReporterDescription] : own),
  ];
  return { ...config, projects: withTwins(config, retries), reporter: reporters };
}
