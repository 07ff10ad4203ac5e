// The project's files behind the sources that scripts name, each with the tests that ran its functions.
import { addTo } from '../add-to.js';
import {
  cleanText,
  digestOfText,
  functionsOf,
  hasFunctions,
  type SourceFunction,
  TOP_LEVEL,
} from '../changes/functions.js';
import { sharedEndOf } from '../source-maps/source-file.js';
import { originIn } from '../source-maps/source-map.js';
import { countUpTo, lineStartsOf } from '../text/lines.js';
import { likenessOf } from './likeness.js';
import type { RecordedFile } from './record.js';
import { addAll, emptySet, type TestSet } from './test-sets.js';

export interface Project {
  /** Relative to the config's folder. */
  files: string[];
  read(file: string): string | undefined;
}

/** One version of one file. */
export class CoveredFile {
  readonly #entry: RecordedFile<TestSet>;
  readonly #functions: SourceFunction[];
  readonly #lineStarts: number[];
  /** The indexes of its functions by where they start, and those places. */
  readonly #order: number[];
  readonly #starts: number[];
  /** Those that a source map leads to. */
  readonly #mapped = new Set<number>([0]);

  constructor(file: string, text: string, kind: RecordedFile<TestSet>['kind'], tests: number) {
    const digest = digestOfText(text);
    this.#functions = (kind === 'functions' && functionsOf(text, file)) || [];
    this.#lineStarts = this.#functions.length > 0 ? lineStartsOf(cleanText(text)) : [];
    const startOf = (index: number): number => this.#functions[index]?.start ?? 0;
    this.#order = [...this.#functions.keys()].sort((a, b) => startOf(a) - startOf(b));
    this.#starts = this.#order.map(startOf);
    const parts = this.#functions.length > 0 ? this.#functions : [{ name: TOP_LEVEL, print: digest }];
    this.#entry = {
      file,
      digest,
      kind: kind === 'functions' && this.#functions.length === 0 ? 'whole' : kind,
      functions: parts.map(({ name, print }) => [name, print, emptySet(tests)]),
    };
  }

  /** The index of the innermost function at this place, counted from 0. Its head counts only `withHead`. */
  functionAt(line: number, column: number, withHead: boolean): number {
    const offset = (this.#lineStarts[line] ?? 0) + column;
    let index = this.#order[countUpTo(this.#starts, offset) - 1] ?? 0;
    for (let each = this.#functions[index]; each?.parent !== undefined; each = this.#functions[index]) {
      if (offset >= (withHead ? each.start : each.bodyStart) && offset < each.end) break;
      index = each.parent;
    }
    this.#mapped.add(index);
    return index;
  }

  add(index: number, tests: TestSet): void {
    addAll(this.#setOf(index), tests);
  }

  addToAll(tests: TestSet): void {
    for (const [, , set] of this.#entry.functions) addAll(set, tests);
  }

  /**
   * A function that ran was made by the one around it. One that no map leads to may have been inlined, or may run on the
   * server, so it gets the tests of the one around it.
   */
  finish(): RecordedFile<TestSet> {
    const nested = [...this.#functions.entries()].slice(1);
    for (const [index, { parent = 0 }] of nested.toReversed()) this.add(parent, this.#setOf(index));
    for (const [index, { parent = 0 }] of nested) if (!this.#mapped.has(index)) this.add(index, this.#setOf(parent));
    return this.#entry;
  }

  #setOf(index: number): TestSet {
    return this.#entry.functions[index]?.[2] ?? emptySet(0);
  }
}

export class Sources {
  /** Those that pages ran in another version than is on disk. */
  readonly outdated = new Set<string>();
  readonly #project: Project;
  readonly #tests: number;
  readonly #pages: string[];
  readonly #byName = new Map<string, string[]>();
  readonly #texts = new Map<string, string | undefined>();
  readonly #covered = new Map<string, CoveredFile>();

  constructor(project: Project, tests: number) {
    this.#project = project;
    this.#tests = tests;
    this.#pages = project.files.filter((file) => /\.html?$/.test(file));
    for (const file of project.files) {
      const name = file.slice(file.lastIndexOf('/') + 1);
      addTo(this.#byName, name, file);
    }
  }

  get entries(): RecordedFile<TestSet>[] {
    return [...this.#covered.values()].map((file) => file.finish());
  }

  ofSuite(file: string): CoveredFile {
    return this.#cover(file, this.#project.read(file) ?? '', 'suite');
  }

  /**
   * The files that a source may be. A server may have put a file under any folder, so this goes by its text and by the end
   * of its path. `mappedFrom` is the script whose map names it. Without that, the source is a script as it was served.
   */
  find(url: string, content: string | undefined, mappedFrom?: string): { files: CoveredFile[]; isExact: boolean } {
    const { path, isDependency } = originIn(url, 0, undefined);
    const namesakes = this.#byName.get(path.slice(path.lastIndexOf('/') + 1)) ?? [];
    const served = content === undefined ? undefined : cleanText(content).trimEnd();
    const fits = namesakes.flatMap((file) => {
      const [text, { rank, isWhole }] = [this.#read(file), sharedEndOf(file, path)];
      // A workspace's package may be served from node_modules.
      if (text === undefined || (isDependency && served !== text.trimEnd())) return [];
      const likeness = served === undefined ? undefined : likenessOf(text.trimEnd(), served);
      const isSame = likeness ? likeness === 'same' : mappedFrom !== undefined && isWhole;
      return isSame || isWhole || likeness === 'alike'
        ? [{ file, text, isSame, rank: rank + (isSame ? 1000 : 0) }]
        : [];
    });
    // A server may answer any address with the one page of an application.
    if (fits.length === 0 && served && mappedFrom === undefined && !hasFunctions(path)) {
      const pages = this.#pages.filter((file) => this.#read(file)?.includes(served.trim()));
      return { files: pages.map((file) => this.#cover(file, this.#read(file) ?? '', 'whole')), isExact: false };
    }
    const best = fits.filter(({ rank }) => fits.every((other) => other.rank <= rank));
    const files = best.map(({ file, text, isSame }) => {
      if (isSame) return this.#cover(file, text, 'functions');
      // With a query, it is a part of the file that a bundler has cut out. At the script's own address, a server has rewritten it.
      const isBuilt = mappedFrom !== undefined && mappedFrom !== url && !url.includes('?');
      if (!isBuilt || content === undefined || !hasFunctions(file)) return this.#cover(file, text, 'whole');
      this.outdated.add(file);
      return this.#cover(file, content, 'functions');
    });
    return { files, isExact: best.some(({ isSame }) => isSame) };
  }

  #read(file: string): string | undefined {
    if (!this.#texts.has(file)) {
      const text = this.#project.read(file);
      this.#texts.set(file, text && cleanText(text));
    }
    return this.#texts.get(file);
  }

  #cover(file: string, text: string, kind: RecordedFile<TestSet>['kind']): CoveredFile {
    const key = `${kind} ${digestOfText(text)} ${file}`;
    const covered = this.#covered.get(key) ?? new CoveredFile(file, text, kind, this.#tests);
    this.#covered.set(key, covered);
    return covered;
  }
}
