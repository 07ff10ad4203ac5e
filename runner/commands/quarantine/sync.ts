import { type QuarantineList, type QuarantineTest, withEntries } from '../../../lib/quarantine/list.js';
import { applyPolicy } from '../../../lib/quarantine/policy.js';
import { changeQuarantine } from '../../../lib/quarantine/store.js';
import { Call } from '../../call/call.js';
import { checkOptions } from '../../options/check-options.js';
import { findConfigFile } from '../../playwright/start/workspace.js';
import { readHistory } from '../../steps/read-history.js';
import { standings } from './list-quarantine.js';
import { SYNC_OPTIONS, type SyncOptions } from './options.js';
import { answer, type QuarantineResult, survey } from './survey.js';

/**
 * Quarantines the tests that the history and the policy call for, and names the entries that need a person.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function syncQuarantine(options: SyncOptions = {}): Promise<QuarantineResult> {
  checkOptions(options, SYNC_OPTIONS);
  const { configDir, configFile } = findConfigFile(options);
  const warnings = new Call({ onEvent: (event) => event.type === 'notice' && options.onEvent?.(event) });
  const history = await readHistory(configDir, warnings.addNotice);
  const suite = await survey(options);
  if (!suite.ok) return answer([], suite, options);

  const sync = (list: QuarantineList): { list: QuarantineList; tests: QuarantineTest[] } => {
    const decisions = applyPolicy(list, {
      suite: suite.tests,
      histories: history.tests,
      policy: options,
      now: new Date(),
    });
    const needAttention = standings(list.tests, suite.tests, configFile).filter(({ state }) => state !== 'quarantined');
    return {
      list: withEntries(
        list,
        decisions.flatMap(({ entry }) => entry ?? []),
      ),
      tests: [...decisions, ...needAttention],
    };
  };
  const { tests } = await changeQuarantine(configDir, sync, options);
  return answer(tests, { ...suite, notices: [...suite.notices, ...warnings.close().notices] }, options);
}
