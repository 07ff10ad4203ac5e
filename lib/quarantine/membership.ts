import type { ListedTest, QuarantineCause } from '../results/suite-result.js';
import { testName } from '../results/words.js';
import { oneLine } from '../text/escape.js';
import { isExpired, lookupIn, QUARANTINE_FILE, type QuarantineEntry } from './list.js';

export interface AnnotatedTest extends ListedTest {
  /** The types of the annotations it is declared with. */
  annotations: string[];
}

/** Which of these tests are in quarantine, by id, and a line for each entry that needs a person. */
export function whoIsQuarantined(
  tests: AnnotatedTest[],
  entries: QuarantineEntry[],
  now: Date,
): { causes: Map<string, QuarantineCause>; notices: string[] } {
  const entriesOf = lookupIn(entries);
  const ownCause = (test: AnnotatedTest): QuarantineCause | undefined => {
    if (entriesOf(test).some((entry) => !isExpired(entry, now))) return 'list';
    if (/\.flaky\.spec\.[^/]+$/.test(test.file)) return 'file';
    if (test.tags.includes('@flaky')) return 'tag';
    return test.annotations.includes('flaky') ? 'annotation' : undefined;
  };
  const groups = new Set(tests.flatMap((test) => (ownCause(test) && test.serialGroup) ?? []));
  const causes = new Map<string, QuarantineCause>();
  const notices = new Set<string>();
  for (const test of tests) {
    const cause = ownCause(test) ?? (test.serialGroup && groups.has(test.serialGroup) ? 'group' : undefined);
    const [entry] = entriesOf(test);
    if (cause === 'list' && test.row && !entry?.row)
      notices.add(
        oneLine(
          `The quarantine of ${testName(test)} goes by a position, which now has ${test.row}. If that is the row, run \`kiln quarantine add\` on it again, and the entry stays with it.`,
        ),
      );
    if (cause) causes.set(test.id, cause);
    else if (entry) {
      const owner = entry.owner ? `, owner ${entry.owner}` : '';
      notices.add(
        oneLine(
          `The quarantine of ${testName(test)} expired after ${entry.expires} (${entry.reason}${owner}), so it can fail the run again. Fix it, or move "expires" in ${QUARANTINE_FILE}.`,
        ),
      );
    }
  }
  return { causes, notices: [...notices] };
}
