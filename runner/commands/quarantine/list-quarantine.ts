import { isExpired, lookupIn, type QuarantineEntry, type QuarantineTest } from '../../../lib/quarantine/list.js';
import { findOrphans } from '../../../lib/quarantine/orphans.js';
import { readQuarantine } from '../../../lib/quarantine/store.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import { checkOptions } from '../../options/check-options.js';
import { SUITE_OPTIONS, type SuiteOptions } from '../../options/suite-options.js';
import { findConfigFile } from '../../playwright/start/workspace.js';
import { mayBeOfOtherConfig } from './other-configs.js';
import { answer, type QuarantineResult, survey } from './survey.js';

export const CAUSE_NOTES = {
  file: 'Its file is named .flaky.spec.',
  tag: 'It has the tag @flaky.',
  annotation: 'It has a flaky annotation.',
  group: 'Its serial group has a quarantined test.',
};

/**
 * Every test in quarantine, whatever put it there, and the entries that have expired or lost their test.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function listQuarantine(options: SuiteOptions = {}): Promise<QuarantineResult> {
  checkOptions(options, SUITE_OPTIONS);
  const suite = await survey(options);
  const { configDir, configFile } = findConfigFile(options);
  const { tests: entries } = await readQuarantine(configDir);
  return answer(suite.ok ? standings(entries, suite.tests, configFile) : [], suite, {});
}

export function standings(entries: QuarantineEntry[], suite: ListedTest[], configFile: string): QuarantineTest[] {
  const entriesOf = lookupIn(entries);
  const present = suite.flatMap((test): QuarantineTest[] => {
    const [entry] = entriesOf(test);
    const { quarantinedBy } = test;
    if (quarantinedBy === 'list') return [{ ...refOf(test), state: 'quarantined', entry }];
    if (quarantinedBy) return [{ ...refOf(test), state: 'quarantined', note: CAUSE_NOTES[quarantinedBy] }];
    if (!entry) return [];
    if (isExpired(entry, new Date())) return [{ ...refOf(test), state: 'expired', entry }];
    return [
      {
        ...refOf(test),
        state: 'heldBack',
        entry,
        note: 'The entry has no effect: other projects depend on this test.',
      },
    ];
  });
  const isElsewhere = mayBeOfOtherConfig(configFile, suite);
  const absent = findOrphans(entries, suite).map(
    (test): QuarantineTest =>
      test.entry && isElsewhere(test.entry)
        ? { ...test, state: 'quarantined', note: 'It belongs to another config in this folder, and stays.' }
        : test,
  );
  return [...present, ...absent];
}
