import type { EditedPart } from '../file-change.js';
import { contains, type PointInFile, type UsesOf } from '../select.js';
import { isSourceFile, parseSource } from '../syntax.js';
import { type Outline, outlineOf } from './outline.js';
import { Reach, type Use } from './reach.js';
import { amongLoaded, type Resolve } from './resolve.js';

/**
 * For a spec's own file and imports, gives where an edited declaration is used. `files` are all that the suite loads, and
 * `tests` where its tests are declared. Nothing is parsed until something is asked.
 */
export function suiteReach(
  files: string[],
  tests: PointInFile[],
  { read, resolve }: { read(file: string): string; resolve: Resolve },
): (loaded: string[]) => UsesOf {
  const outlines = new Map<string, Outline>();
  const found = new Map<EditedPart, Use[]>();
  let reach: Reach | undefined;
  const build = (): Reach => {
    for (const file of files.filter(isSourceFile)) {
      const statements = parseSource(read(file), file);
      if (statements) outlines.set(file, outlineOf(statements));
    }
    const byFile = new Map<string, PointInFile[]>();
    for (const test of tests) byFile.get(test.file)?.push(test) ?? byFile.set(test.file, [test]);
    return new Reach({
      outlines,
      resolve: amongLoaded(resolve, new Set(files)),
      declaresTests: (file, span) => Boolean(byFile.get(file)?.some(({ point }) => contains(span, point))),
    });
  };
  return (loaded) => (file, part) => {
    reach ??= build();
    if (loaded.some((each) => !each.endsWith('.json') && !outlines.has(each))) return undefined;
    const uses = found.get(part) ?? reach.usesOf(file, part);
    found.set(part, uses);
    return uses;
  };
}
