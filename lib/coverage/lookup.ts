// What a record says about the code as it is now. Tests are given by their indexes in the record.
import { addTo } from '../add-to.js';
import type { ChangedFunction, CodeChange } from '../changes/file-change.js';
import { digestOfText, functionsOf, namesAround, TOP_LEVEL, WITHIN } from '../changes/functions.js';
import { type CoverageRecord, listingOf, type RecordedFile } from './record.js';
import { testsIn, unpackSet } from './test-sets.js';

/** The working tree. Paths are relative to the config's folder. */
export interface Checkout {
  read(file: string): string | undefined;
  /** Of a file that the branch has changed. */
  baseOf(file: string): CodeChange['base'];
}

/** One version of a file, with its functions by print and by name. */
interface Version extends RecordedFile<number> {
  byPrint: Map<string, RecordedFile<number>['functions']>;
  byName: Map<string, number>;
}

export class RecordLookup {
  readonly #record: CoverageRecord;
  readonly #ofPages = new Map<string, RecordedFile<number>[]>();
  readonly #indexed = new Map<string, Version[]>();

  constructor(record: CoverageRecord) {
    this.#record = record;
    for (const version of record.files.filter(({ kind }) => kind !== 'suite'))
      addTo(this.#ofPages, version.file, version);
  }

  /** Whether a page has loaded it. */
  has(file: string): boolean {
    return this.#ofPages.has(file);
  }

  /** Whether the record has this very function, and not only one around it. */
  knows(file: string, { name, prints }: ChangedFunction): boolean {
    return this.#versionsOf(file).some(
      ({ byName, byPrint }) => byName.has(name) || prints.some((print) => byPrint.has(print)),
    );
  }

  /** Nothing if the record does not have this function. A new one inside another has the tests of that. */
  testsThatRun(file: string, changed: ChangedFunction): number[] | undefined {
    const sets = this.#versionsOf(file).flatMap((version) => setsOf(changed, version));
    return sets.length > 0 ? [...new Set(sets)].flatMap((set) => this.#testsIn(set)) : undefined;
  }

  /** Those whose entries are from before these files were as they are now, or may be. */
  testsRecordedBefore(files: string[], read: Checkout['read']): number[] {
    const { tests, listings = [] } = this.#record;
    const wanted = files.map((file) => listingOf([file], read));
    const since = listings.filter((listing) => {
      const listed = new Set(listing.files.split(/(?<= )/));
      return wanted.every((each) => listed.has(each));
    });
    const withThem = new Set(since.flatMap((listing) => this.#testsIn(listing.tests)));
    return [...tests.keys()].filter((test) => !withThem.has(test));
  }

  /** For each test, how many functions of this file it runs. */
  depthsIn(file: string): Uint32Array {
    const depths = new Uint32Array(this.#record.tests.length);
    for (const [, , set] of (this.#ofPages.get(file) ?? []).flatMap(({ functions }) => functions))
      for (const test of this.#testsIn(set)) depths[test] = (depths[test] ?? 0) + 1;
    return depths;
  }

  /**
   * The tests that ran some code which is now otherwise, on the branch and at its base alike, each with such a file. That code
   * may now lead anywhere. Any other test still does what it did, however old the record is.
   */
  outdatedTests({ read, baseOf }: Checkout): Map<number, string> {
    const outdated = new Map<number, string>();
    const seen = new Set<number>();
    for (const { file, digest, kind, functions } of this.#record.files) {
      const [text, base] = [read(file), baseOf(file)];
      if (digest === base?.digest || (text !== undefined && digest === digestOfText(text))) continue;
      const now = kind === 'functions' && text !== undefined ? functionsOf(text, file) : undefined;
      const prints = new Set([...(now ?? []).map(({ print }) => print), ...(base?.prints ?? [])]);
      for (const [, print, set] of functions) {
        if (prints.has(print) || seen.has(set)) continue;
        seen.add(set);
        for (const test of this.#testsIn(set)) if (!outdated.has(test)) outdated.set(test, file);
      }
      if (outdated.size === this.#record.tests.length) break;
    }
    return outdated;
  }

  #versionsOf(file: string): Version[] {
    const versions = this.#indexed.get(file) ?? (this.#ofPages.get(file) ?? []).map(indexed);
    this.#indexed.set(file, versions);
    return versions;
  }

  #testsIn(set: number): number[] {
    return testsIn(unpackSet(this.#record.sets[set]));
  }
}

function indexed(version: RecordedFile<number>): Version {
  const byPrint: Version['byPrint'] = new Map();
  for (const each of version.functions) addTo(byPrint, each[1], each);
  return { ...version, byPrint, byName: new Map(version.functions.map(([name, , set]) => [name, set])) };
}

/** By its code, since a function's number can shift, and otherwise by its name. */
function setsOf({ name, prints }: ChangedFunction, { kind, functions, byPrint, byName }: Version): number[] {
  if (kind === 'whole' || name === TOP_LEVEL) return functions.slice(0, 1).map(([, , set]) => set);
  const outermost = (each: string): string | undefined => each.split(WITHIN)[0]?.replace(/ #\d+$/, '');
  const same = prints
    .flatMap((print) => byPrint.get(print) ?? [])
    .filter(([other]) => outermost(other) === outermost(name));
  if (same.length > 0) return same.map(([, , set]) => set);
  return [name, ...namesAround(name)].flatMap((each) => byName.get(each) ?? []).slice(0, 1);
}
