// Gathers what the attempts of one run ran, and makes a record of it.
import { hasFunctions } from '../changes/functions.js';
import { plural } from '../results/words.js';
import { originIn } from '../source-maps/source-map.js';
import { mapScript, type ScriptCoverage } from './map-script.js';
import type { ScriptRun, ServedScript } from './ran.js';
import { type CoverageRecord, listingOf, nameKeyOf, type RecordedTest, toRecord } from './record.js';
import { type Project, Sources } from './sources.js';
import { addTest, emptySet } from './test-sets.js';

/** A bundler that makes source maps makes none for its own few lines. */
const MAX_RUNTIME_CHARACTERS = 3000;

/** One attempt that ended as it should. One that failed has run only a part of its test. */
export interface CoveredAttempt {
  test: Omit<RecordedTest, 'day'>;
  /** Its spec, and what that imports. */
  suiteFiles: string[];
  scripts: ScriptRun[];
}

export class Recording {
  readonly #capacity: number;
  readonly #tests = new Map<string, Omit<CoveredAttempt, 'scripts'> & { index: number }>();
  readonly #scripts = new Map<string, ScriptCoverage>();

  /** For a run of at most this many tests. */
  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  addScript(script: ServedScript): void {
    const coverage = this.#coverageOf(script.hash);
    coverage.script = { ...script, ...coverage.script };
  }

  addAttempt({ scripts, ...attempt }: CoveredAttempt): void {
    const key = `${nameKeyOf(attempt.test)}${attempt.test.project}`;
    const { index = this.#tests.size } = this.#tests.get(key) ?? {};
    this.#tests.set(key, { ...attempt, index });
    for (const { hash, ran, idle, isWhole } of scripts) {
      const { ranges, whole } = this.#coverageOf(hash);
      if (isWhole) addTest(whole, index);
      for (const range of idle) ranges.set(range, ranges.get(range));
      for (const range of ran) {
        const tests = ranges.get(range) ?? emptySet(this.#capacity);
        addTest(tests, index);
        ranges.set(range, tests);
      }
    }
  }

  /** `notices` say what it lacks. */
  finish(project: Project, day: string): { record: CoverageRecord; notices: string[] } {
    const sources = new Sources(project, this.#capacity);
    const all = [...this.#scripts.values()];
    const lacking = all.filter((coverage) => !mapScript(coverage, sources));
    const isRuntime = ({ script }: ScriptCoverage): boolean =>
      (script?.text?.length ?? Infinity) < MAX_RUNTIME_CHARACTERS;
    const unmapped = all.some(({ script }) => script?.map) ? lacking.filter((each) => !isRuntime(each)) : lacking;
    const bySuiteFile = new Map<string, Uint8Array>();
    for (const { suiteFiles, index } of this.#tests.values())
      for (const file of suiteFiles) {
        const tests = bySuiteFile.get(file) ?? emptySet(this.#capacity);
        addTest(tests, index);
        bySuiteFile.set(file, tests);
      }
    for (const [file, tests] of bySuiteFile) sources.ofSuite(file).addToAll(tests);
    const tests = [...this.#tests.values()].map(({ test }) => ({ ...test, day }));
    const listing = {
      files: listingOf(project.files.filter(hasFunctions), project.read),
      tests: emptySet(this.#capacity),
    };
    for (const index of tests.keys()) addTest(listing.tests, index);
    return { record: toRecord(tests, sources.entries, [listing]), notices: noticesOf(unmapped, [...sources.outdated]) };
  }

  #coverageOf(hash: string): ScriptCoverage {
    const coverage = this.#scripts.get(hash) ?? { ranges: new Map(), whole: emptySet(this.#capacity) };
    this.#scripts.set(hash, coverage);
    return coverage;
  }
}

function noticesOf(unmapped: ScriptCoverage[], outdated: string[]): string[] {
  const bySize = unmapped
    .flatMap(({ script }) => script ?? [])
    .sort((a, b) => (b.text ?? '').length - (a.text ?? '').length);
  const origins = bySize.map(({ url }) => originIn(url, 0, undefined));
  const paths = new Set(
    origins.filter(({ path, isDependency }) => !isDependency && /\.[cm]?js$/.test(path)).map(({ path }) => path),
  );
  return [
    paths.size > 0 &&
      `Coverage found no source for ${plural(paths.size, 'script')}, such as ${[...paths][0]}. If that is your own code, serve it with a source map.`,
    outdated.length > 0 &&
      `The pages ran another version of ${plural(outdated.length, 'file')}, such as ${outdated[0]}, than is on disk. Build the application, and record again.`,
  ].filter((notice) => notice !== false);
}
