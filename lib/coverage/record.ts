// Which tests ran which functions. A function is known by its name and its print, so the record outlives moved lines.
import { cleanText } from '../changes/functions.js';
import { digest } from '../text/digest.js';
import { addAll, addTest, emptySet, SetTable, type TestSet, testsIn, unpackSet } from './test-sets.js';

/** A test that others have been recorded without for this long has been renamed or removed. */
const KEEP_MS = 30 * 24 * 60 * 60 * 1000;

export interface CoverageRecord {
  tests: RecordedTest[];
  /** Tests that were recorded at different commits may have different versions of one file. */
  files: RecordedFile<number>[];
  /** Which scripts the project had as its tests were recorded. Without them, no file that pages did not load is known. */
  listings?: Listing<number>[];
  /** See `SetTable`. */
  sets: string[];
}

export interface RecordedTest {
  project: string;
  file: string;
  titlePath: string[];
  ms: number;
  /** As YYYY-MM-DD. */
  day: string;
  /** It skipped itself, which says nothing of what it does in another project. */
  skipped?: true;
}

/** `Tests` is a set of tests, or its number. */
export interface RecordedFile<Tests> {
  /** Relative to the config's folder. */
  file: string;
  digest: string;
  /** `whole`: pages loaded it, and its functions cannot be told apart. `suite`: the tests' own code. Each has only a top level. */
  kind: 'functions' | 'whole' | 'suite';
  /** The top level is first, and has every test of the others. */
  functions: [name: string, print: string, tests: Tests][];
}

/** `files` has a digest of each one's path and text, with a space after each. */
export interface Listing<Tests> {
  files: string;
  tests: Tests;
}

export function listingOf(files: string[], read: (file: string) => string | undefined): string {
  return files
    .map((file) => `${digest(`${file} ${cleanText(read(file) ?? '')}`, 8)} `)
    .sort()
    .join('');
}

/** The same in every project. */
export function nameKeyOf({ file, titlePath }: Pick<RecordedTest, 'file' | 'titlePath'>): string {
  return JSON.stringify([file, titlePath]);
}

/** Joins the entries of each version of a file, and leaves out those that no test has. It may change the sets. */
export function toRecord(
  tests: RecordedTest[],
  files: Iterable<RecordedFile<TestSet>>,
  listings: Listing<TestSet>[] = [],
): CoverageRecord {
  const versions = new Map<string, RecordedFile<TestSet>>();
  for (const file of files) {
    const key = JSON.stringify([file.file, file.digest, file.kind, file.functions.length]);
    const known = versions.get(key);
    if (!known) versions.set(key, file);
    for (const [at, [, , set]] of known?.functions.entries() ?? []) addAll(set, file.functions[at]?.[2] ?? set);
  }
  const byFiles = new Map<string, TestSet>();
  for (const listing of listings.filter((each) => each.tests.some(Boolean))) {
    addAll(listing.tests, byFiles.get(listing.files) ?? listing.tests);
    byFiles.set(listing.files, listing.tests);
  }
  const table = new SetTable();
  const used = [...versions.values()].filter(({ functions }) => functions[0]?.[2].some(Boolean));
  return {
    tests,
    files: used.map(({ functions, ...file }) => ({
      ...file,
      functions: functions.map(([name, print, set]) => [name, print, table.numberOf(set)]),
    })),
    listings: [...byFiles].map(([listed, set]) => ({ files: listed, tests: table.numberOf(set) })),
    sets: table.packed,
  };
}

/** Oldest first. A later entry of a test takes the place of an earlier one. */
export function addUp(records: CoverageRecord[], hasSpec: (file: string) => boolean): CoverageRecord {
  const all = records.flatMap(({ tests }) => tests);
  const latest = new Map(all.map((test) => [`${nameKeyOf(test)}${test.project}`, test]));
  const newestMs = all.reduce((ms, { day }) => Math.max(ms, Date.parse(day)), 0);
  const specs = new Set([...new Set(all.map(({ file }) => file))].filter(hasSpec));
  const tests = [...latest.values()].filter(
    ({ file, day }) => specs.has(file) && Date.parse(day) >= newestMs - KEEP_MS,
  );
  const indexes = new Map(tests.map((test, index) => [test, index]));
  const listings: Listing<TestSet>[] = [];
  const renumbered = records.flatMap((record) => {
    const newIndexes = record.tests.map((test) => indexes.get(test));
    const sets = record.sets.map((packed) => {
      const set = emptySet(tests.length);
      for (const old of testsIn(unpackSet(packed))) {
        const index = newIndexes[old];
        if (index !== undefined) addTest(set, index);
      }
      return set;
    });
    const setOf = (number: number): TestSet => sets[number]?.slice() ?? emptySet(0);
    for (const listing of record.listings ?? []) listings.push({ ...listing, tests: setOf(listing.tests) });
    return record.files.map(
      ({ functions, ...file }): RecordedFile<TestSet> => ({
        ...file,
        functions: functions.map(([name, print, number]) => [name, print, setOf(number)]),
      }),
    );
  });
  return toRecord(tests, renumbered, listings);
}
