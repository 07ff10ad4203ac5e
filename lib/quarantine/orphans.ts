import { type TestRef, testId } from '../results/test-ref.js';
import { testName } from '../results/words.js';
import { nearest } from '../text/suggest.js';
import { lookupIn, type QuarantineEntry, type QuarantineTest } from './list.js';

/** The entries that name no test, each with the test that it probably became. */
export function findOrphans(entries: QuarantineEntry[], suite: TestRef[]): QuarantineTest[] {
  const entriesOf = lookupIn(entries);
  const used = new Set(suite.flatMap(entriesOf));
  const unlisted = suite.filter((test) => entriesOf(test).length === 0);
  return entries
    .filter((entry) => !used.has(entry))
    .map((entry) => {
      const heir = heirOf(entry, unlisted);
      const note = heir
        ? `It may now be ${testName(heir)}. Correct the entry, or remove it.`
        : 'No such test is left. Remove the entry.';
      return { ...refOfEntry(entry), state: 'gone', note, entry };
    });
}

/** For an entry without its test at hand. */
export function refOfEntry({ project = '', file, titlePath }: QuarantineEntry): TestRef {
  return { id: testId(project, file, titlePath), project, file, line: 0, title: titlePath.at(-1) ?? '', titlePath };
}

function heirOf(entry: QuarantineEntry, tests: TestRef[]): TestRef | undefined {
  const title = entry.titlePath.join(' ');
  const inProject = tests.filter((test) => (entry.project ?? test.project) === test.project);
  const inFile = inProject.filter((test) => test.file === entry.file);
  const near = nearest(
    title,
    inFile.map((test) => test.titlePath.join(' ')),
  );
  const untagged = (titles: string[]): string =>
    titles
      .join(' ')
      .replace(/\s*@\S+/g, '')
      .trim();
  return (
    inFile.find((test) => untagged(test.titlePath) === untagged(entry.titlePath)) ??
    inFile.find((test) => test.titlePath.join(' ') === near || test.title === entry.titlePath.at(-1)) ??
    [...inProject, ...tests].find((test) => test.titlePath.join(' ') === title)
  );
}
