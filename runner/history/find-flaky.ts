import { type FlakyResult, rankFlaky, trendOf } from '../../lib/history/flaky.js';
import { readRecords } from '../../lib/history/store.js';
import { collateHistory, type History } from '../../lib/history/test-history.js';
import { KilnError, messageOf } from '../../lib/kiln-error.js';
import { isExpired, lookupIn } from '../../lib/quarantine/list.js';
import { readQuarantine } from '../../lib/quarantine/store.js';
import { toResult } from '../../lib/results/result.js';
import { Journal } from '../journal.js';
import { checkOptions } from '../options/check-options.js';
import type { PlaceOptions } from '../options/options.js';
import { PLACE_RULES } from '../options/rules.js';
import { findConfigFile } from '../playwright/start/workspace.js';

/**
 * Ranks the tests that the history shows to be flaky, and after them the broken ones. It runs nothing.
 * @throws {KilnError} For a bad option, a missing config or a bad quarantine list.
 */
export async function findFlaky(options: PlaceOptions = {}): Promise<FlakyResult> {
  checkOptions(options, PLACE_RULES);
  const { configDir } = findConfigFile(options);
  const { tests: entries } = await readQuarantine(configDir);
  const entriesOf = lookupIn(entries.filter((entry) => !isExpired(entry, new Date())));
  const journal = new Journal({ onEvent: options.onEvent });
  const history = await readHistory(configDir, (message) => journal.addNotice(message));
  const tests = rankFlaky(history, (test) => entriesOf(test).length > 0);
  return {
    ...toResult(tests, 'passed', journal.close()),
    runs: history.runs,
    outages: history.outages,
    trend: trendOf(history),
  };
}

export function readHistory(configDir: string, warn: (message: string) => void): Promise<History> {
  return collateHistory(readRecords(configDir, warn)).catch((cause: unknown) => {
    throw new KilnError('FILE_ERROR', `Could not read the history: ${messageOf(cause)}`, { cause });
  });
}
