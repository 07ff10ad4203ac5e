import path from 'node:path';
import type { Reason } from '../results/test-ref.js';
import type { FileChange, Point, Span } from './file-change.js';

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

/** The tests of one spec file that the changes bear on. `show` shortens a path for a reason. */
export function selectChanged<Test extends DeclaredTest>(
  spec: SpecFile<Test>,
  changes: Map<string, FileChange>,
  show: (file: string) => string,
): Map<Test, Reason> {
  const selected = new Map<Test, Reason>();
  const select = (tests: Test[], reason: string, direct: boolean): void => {
    for (const test of tests)
      if (!selected.get(test)?.direct && (direct || !selected.has(test))) selected.set(test, { direct, reason });
  };

  for (const { file, isNew, edits } of [spec.file, ...spec.imports].flatMap((name) => changes.get(name) ?? [])) {
    const isSpec = file === spec.file;
    const within = (span: Span): Test[] =>
      spec.tests.filter(({ places }) => places.some((place) => place.file === file && contains(span, place.point)));
    const isTest = (span: Span): boolean =>
      spec.tests.some(
        ({ places: [own] }) => own?.file === file && own.point[0] === span.from[0] && contains(span, own.point),
      ) && !holdsDescribe(span);
    const holdsDescribe = (span: Span): boolean =>
      spec.tests.some(({ places }) =>
        places.slice(1).some((place) => place.file === file && contains(span, place.point)),
      );

    // Narrow edits first, so that a test's reason is the most specific one.
    for (const spans of edits.toSorted((a, b) => b.length - a.length)) {
      const span = spans.find((each) => within(each).length > 0);
      if (span)
        select(
          within(span),
          isTest(span) ? 'it is new or was edited' : `the block around it at ${show(file)}:${span.from[0]} was edited`,
          true,
        );
      else if (isSpec) select(spec.tests, isNew ? 'its file is new' : 'its file was edited outside any test', true);
      else select(spec.tests, `it imports ${show(file)}, which ${isNew ? 'is new' : 'was edited'}`, false);
    }
  }
  // The default folder, or one that a template names after the spec.
  const folder = `${path.sep}${path.basename(spec.file)}${path.sep}`;
  const snapshot = [...changes.keys()].find(
    (file) => file.startsWith(`${spec.file}-snapshots`) || file.includes(folder),
  );
  if (snapshot) select(spec.tests, 'a snapshot of its file changed', false);
  return selected;
}

function contains({ from, to }: Span, point: Point): boolean {
  const isBefore = (a: Point, b: Point): boolean => a[0] < b[0] || (a[0] === b[0] && a[1] < b[1]);
  return !isBefore(point, from) && isBefore(point, to);
}
