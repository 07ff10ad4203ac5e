// Quarantine by a person's decision.

import { readText } from '../../../lib/files/read-text.js';
import { KilnError } from '../../../lib/kiln-error.js';
import {
  dayOf,
  keyOf,
  lookupIn,
  nameOf,
  type QuarantineEntry,
  type QuarantineList,
  type QuarantineTest,
  withEntries,
  withoutEntries,
} from '../../../lib/quarantine/list.js';
import { refOfEntry } from '../../../lib/quarantine/orphans.js';
import { changeQuarantine } from '../../../lib/quarantine/store.js';
import { refOf, type TestRef } from '../../../lib/results/test-ref.js';
import { testName } from '../../../lib/results/words.js';
import { checkOptions, invalid } from '../../options/check-options.js';
import { toPlaywrightPattern, toRegExp } from '../../playwright/start/filters.js';
import { findConfigFile } from '../../playwright/start/workspace.js';
import { ADD_OPTIONS, type AddOptions, REMOVE_OPTIONS, type RemoveOptions } from './options.js';
import { namedBy, select } from './select.js';
import { answer, type QuarantineResult } from './survey.js';

const NEEDS_WRAPPER =
  'kiln run honours the list. Plain playwright test does only if the config is wrapped in withQuarantine(), from playwright-kiln/config.';

/**
 * Puts the selected tests on the quarantine list, or updates their entries. A filter may also be a title or an id.
 * @throws {KilnError} For a bad option or quarantine list, or when no test that can be quarantined is selected.
 */
export async function addToQuarantine(options: AddOptions): Promise<QuarantineResult> {
  checkOptions(options, ADD_OPTIONS);
  const { reason, owner, ticket, expires } = options;
  const date = dayOf(new Date());
  if (expires && expires < date) throw invalid(`\`expires\` is ${expires}, which has passed. Give ${date} or later.`);
  const selected = await select(options);
  if (!selected.ok) return answer([], selected, options);
  const tests = selected.tests.filter((test) => !test.dependency);
  if (tests.length === 0) {
    const [setup] = selected.tests;
    const why = setup
      ? `${testName(setup)} is a setup or teardown test, which cannot be quarantined: others need it to pass.`
      : 'No test matches. `kiln list` shows the tests there are.';
    throw new KilnError('NO_MATCH', why);
  }

  const add = (list: QuarantineList): { list: QuarantineList; changes: QuarantineTest[] } => {
    const listed = new Map(list.tests.map((entry) => [keyOf(entry), entry]));
    const changes = tests.map((test) => {
      const old = listed.get(keyOf(test)) ?? listed.get(keyOf({ ...test, row: undefined }));
      // An expiry that has passed would leave the test outside, which is not what adding it means.
      const until = expires ?? (old?.expires && old.expires >= date ? old.expires : undefined);
      const { expires: _, ...kept } = old ?? { evidence: 'Added by hand.', date };
      const entry = {
        ...kept,
        ...nameOf(test),
        reason,
        ...(owner && { owner }),
        ...(ticket && { ticket }),
        ...(until && { expires: until }),
      };
      return { ...refOf(test), state: old ? ('updated' as const) : ('added' as const), entry };
    });
    return {
      list: withEntries(
        list,
        changes.map(({ entry }) => entry),
      ),
      changes,
    };
  };
  const { configDir, configFile } = findConfigFile(options);
  const { changes } = await changeQuarantine(configDir, add, options);
  if ((await readText(configFile))?.includes('withQuarantine')) return answer(changes, selected, options);
  options.onEvent?.({ type: 'notice', message: NEEDS_WRAPPER });
  return answer(changes, { ...selected, notices: [...selected.notices, NEEDS_WRAPPER] }, options);
}

/**
 * Takes the selected tests off the list without burning them in. It also finds entries whose test is gone.
 * @throws {KilnError} For a bad option or quarantine list, or when no entry is selected.
 */
export async function removeFromQuarantine(options: RemoveOptions): Promise<QuarantineResult> {
  checkOptions(options, REMOVE_OPTIONS);
  const selected = await select(options);
  if (!selected.ok) return answer([], selected, options);

  const remove = (list: QuarantineList): { list: QuarantineList; changes: QuarantineTest[] } => {
    const entriesOf = lookupIn(list.tests);
    const found = selected.tests.flatMap((test) => entriesOf(test).map((entry) => ({ ...refOf(test), entry })));
    const leaving = found.length > 0 ? found : byName(list, options);
    if (leaving.length === 0)
      throw new KilnError('NO_MATCH', 'No entry of the quarantine list matches. `kiln quarantine list` shows them.');
    return {
      list: withoutEntries(
        list,
        leaving.map(({ entry }) => entry),
        new Date(),
      ),
      changes: leaving.map((test) => ({ ...test, state: 'removed' })),
    };
  };
  return answer(
    (await changeQuarantine(findConfigFile(options).configDir, remove, options)).changes,
    selected,
    options,
  );
}

function byName(
  { tests }: QuarantineList,
  { files = [], grep, project }: RemoveOptions,
): (TestRef & { entry: QuarantineEntry })[] {
  const pattern = grep ? toRegExp(toPlaywrightPattern(grep, '`grep`')) : /(?:)/;
  const entries = tests
    .map((entry) => ({ ...refOfEntry(entry), entry }))
    .filter(
      (test) =>
        test.titlePath.join(' ').search(pattern) >= 0 && [project ?? test.project].flat().includes(test.project),
    );
  return files.length > 0 ? namedBy(files, entries) : entries;
}
