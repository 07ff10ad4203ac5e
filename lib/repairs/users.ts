// Which tests may reach a line.
import type { FileChange, Span } from '../changes/file-change.js';
import { type DeclaredTest, type SpecFile, selectChanged } from '../changes/select.js';
import type { Code } from './code.js';
import { contains } from './nodes.js';

type Spec = SpecFile<DeclaredTest & { id: string }>;

/** Each spec that is or imports the file, with those of its tests that an edit of the line would select. `file` is absolute. */
export function usersOf(line: number, code: Code, file: string, specs: Spec[]): Spec[] {
  const statements = code.nodesAt(line).filter(({ type }) => /(Statement|Declaration)$/.test(type));
  const innermost = statements.filter((each) => !statements.some((other) => other !== each && contains(each, other)));
  const edits = innermost.map((statement) =>
    statements
      .filter((each) => contains(each, statement))
      .flatMap(({ loc }): Span[] =>
        loc ? [{ from: [loc.start.line, loc.start.column + 1], to: [loc.end.line, loc.end.column + 1] }] : [],
      ),
  );
  const changes = new Map<string, FileChange>([[file, { file, isNew: false, edits: edits.length > 0 ? edits : [[]] }]]);
  return specs
    .map((spec) => ({ ...spec, tests: [...selectChanged(spec, changes, String).keys()] }))
    .filter(({ tests }) => tests.length > 0);
}
