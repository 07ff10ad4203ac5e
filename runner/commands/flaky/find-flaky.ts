import { type FlakyResult, rankFlaky, trendOf } from '../../../lib/history/flaky.js';
import { isExpired, lookupIn } from '../../../lib/quarantine/list.js';
import { readQuarantine } from '../../../lib/quarantine/store.js';
import { toResult } from '../../../lib/results/result.js';
import { Call } from '../../call/call.js';
import { checkOptions } from '../../options/check-options.js';
import { PLACE_OPTIONS, type PlaceOptions } from '../../options/suite-options.js';
import { findConfigFile } from '../../playwright/start/workspace.js';
import { readHistory } from '../../steps/read-history.js';

/**
 * Ranks the tests that the history shows to be flaky, and after them the broken ones. It runs nothing.
 * @throws {KilnError} For a bad option, a missing config or a bad quarantine list.
 */
export async function findFlaky(options: PlaceOptions = {}): Promise<FlakyResult> {
  checkOptions(options, PLACE_OPTIONS);
  const { configDir } = findConfigFile(options);
  const { tests: entries } = await readQuarantine(configDir);
  const entriesOf = lookupIn(entries.flatMap(({ row, ...entry }) => (isExpired(entry, new Date()) ? [] : [entry])));
  const call = new Call(options);
  const history = await readHistory(configDir, call.addNotice);
  const tests = rankFlaky(history, (test) => entriesOf(test).length > 0);
  return {
    ...toResult('flaky', tests, 'passed', call.close()),
    runs: history.runs,
    outages: history.outages,
    trend: trendOf(history),
  };
}
