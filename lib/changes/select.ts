import path from 'node:path';
import type { Reason } from '../results/test-ref.js';
import type { EditedPart, FileChange, Point, Span } from './file-change.js';
import type { Use } from './helpers/reach.js';

export interface PointInFile {
  file: string;
  point: Point;
}

/** A test of a loaded spec file. Paths are absolute. */
export interface DeclaredTest {
  /** Where it is declared, then each `describe` around it. */
  places: PointInFile[];
}

export interface SpecFile<Test> {
  file: string;
  /** All of them, whatever the filters: an edit has to find its own test to be told from an edit to a hook. */
  tests: Test[];
  imports: string[];
}

/** A changed function, or with no name the code of a file as a whole. */
export interface ChangedCode {
  /** Absolute. */
  file: string;
  name?: string;
  line?: number;
}

export interface Selected extends Reason {
  /** All that it is selected for. */
  through: ChangedCode[];
  /** The changed code helps to declare it, as a table of cases does. */
  mayBeNew: boolean;
}

/** Where an edited declaration is used. Nothing if that cannot be told for this spec. */
export type UsesOf = (file: string, part: EditedPart) => Use[] | undefined;

/** The tests of one spec file that the changes bear on. `show` shortens a path for a reason. */
export function selectChanged<Test extends DeclaredTest>(
  spec: SpecFile<Test>,
  changes: Map<string, FileChange>,
  show: (file: string) => string,
  usesOf: UsesOf = () => undefined,
): Map<Test, Selected> {
  const selection = new SpecSelection(spec, show);
  const changed = [...new Set([spec.file, ...spec.imports])].flatMap((name) => changes.get(name) ?? []);
  for (const change of changed) selection.addEdits(change, usesOf);
  // The default folder, or one that a template names after the spec.
  const folder = `${path.sep}${path.basename(spec.file)}${path.sep}`;
  for (const file of changes.keys())
    if (file.startsWith(`${spec.file}-snapshots`) || file.includes(folder))
      selection.add(spec.tests, 'a snapshot of its file changed', { file }, { mayBeNew: false });
  return selection.tests;
}

class SpecSelection<Test extends DeclaredTest> {
  readonly tests = new Map<Test, Selected>();
  readonly #spec: SpecFile<Test>;
  readonly #show: (file: string) => string;

  constructor(spec: SpecFile<Test>, show: (file: string) => string) {
    this.#spec = spec;
    this.#show = show;
  }

  /** The first reason stands, unless a later one is direct. */
  add(
    tests: Test[],
    reason: string,
    code: ChangedCode,
    { direct = code.file === this.#spec.file, mayBeNew = true } = {},
  ): void {
    for (const test of tests) {
      const before = this.tests.get(test) ?? { direct, reason, through: [], mayBeNew };
      const through = before.through.includes(code) ? before.through : [...before.through, code];
      const stronger = direct && !before.direct && { direct, reason };
      this.tests.set(test, { ...before, ...stronger, through, mayBeNew: before.mayBeNew || mayBeNew });
    }
  }

  addEdits({ file, isNew, edits, parts }: FileChange, usesOf: UsesOf): void {
    const { tests } = this.#spec;
    const [isSpec, whole] = [file === this.#spec.file, { file }];
    const isOutsideTests = (spans: Span[]): boolean => !this.#testsAround(file, spans);
    // Narrow edits first, so that a test's reason is the most specific one.
    for (const spans of edits.toSorted((a, b) => b.length - a.length)) {
      const around = this.#testsAround(file, spans);
      if (!around) continue;
      const block = `the block around it at ${this.#show(file)}:${around.span.from[0]} was edited`;
      this.add(around.tests, around.isOneTest ? 'it is new or was edited' : block, whole, { direct: true });
    }
    if (!edits.some(isOutsideTests)) return;

    const uses = parts?.edited.map((part) => ({ part, found: usesOf(file, part) })) ?? [];
    const isUnsure = !parts || uses.some(({ found }) => !found);
    const runsOnImport = parts?.loadEdits.some(isOutsideTests);
    const imports = `it imports ${this.#show(file)}, which ${isNew ? 'is new' : 'was edited'}`;
    if (isSpec && (isNew || isUnsure || runsOnImport || parts.edited.some(({ isConstant }) => isConstant)))
      this.add(tests, isNew ? 'its file is new' : 'its file was edited outside any test', whole);
    else if (isUnsure) this.add(tests, imports, whole);
    else {
      for (const { part, found = [] } of uses) this.#addUses(file, part, found, imports);
      if (runsOnImport) this.add(tests, `${imports}, in code that runs on import`, whole);
    }
  }

  #addUses(file: string, { name, owner, line }: EditedPart, uses: Use[], imports: string): void {
    const code = { file, name: (owner ?? '') + name, line };
    const edited = `${code.name} (${this.#show(file)}:${line})`;
    for (const use of uses.filter((each) => each.file === this.#spec.file || this.#spec.imports.includes(each.file))) {
      const around = this.#testsAround(use.file, use.spans);
      const place = `${this.#show(use.file)}:${use.spans[0]?.from[0]}`;
      const outside = use.isModule ? imports : `${edited} was edited, and is used outside any test, at ${place}`;
      const isInItsBody = around?.isOneTest && around.span !== use.spans[0];
      this.add(around?.tests ?? this.#spec.tests, around ? `it can reach ${edited}, which was edited` : outside, code, {
        mayBeNew: !isInItsBody,
      });
    }
  }

  /** Those in the first of these statements that has any. */
  #testsAround(file: string, spans: Span[]): { tests: Test[]; span: Span; isOneTest: boolean } | undefined {
    for (const span of spans) {
      const isIn = (place?: PointInFile): boolean => place?.file === file && contains(span, place.point);
      const tests = this.#spec.tests.filter(({ places }) => places.some(isIn));
      const startsIt = tests.some(({ places: [own] }) => isIn(own) && own?.point[0] === span.from[0]);
      if (tests.length > 0)
        return { tests, span, isOneTest: startsIt && !tests.some(({ places }) => places.slice(1).some(isIn)) };
    }
    return undefined;
  }
}

export function contains({ from, to }: Span, point: Point): boolean {
  const isBefore = (a: Point, b: Point): boolean => a[0] < b[0] || (a[0] === b[0] && a[1] < b[1]);
  return !isBefore(point, from) && isBefore(point, to);
}
