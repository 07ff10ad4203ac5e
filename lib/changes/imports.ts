import path from 'node:path';
import { isOutside, type Resolve } from './helpers/resolve.js';
import { parseSource } from './syntax.js';

/** Gives, for any list of files, those and all of `known` that they import in turn. */
export function importFollower(
  known: string[],
  read: (file: string) => string,
  resolve?: Resolve,
): (files: string[]) => string[] {
  const stems = known.map((file) => ({ file, stem: stemOf(file) }));
  const direct = new Map<string, string[]>();
  const importsOf = (file: string): string[] => {
    const specifiers = (parseSource(read(file), file) ?? []).flatMap(
      (node) => ('source' in node && node.source?.value) || [],
    );
    return specifiers.flatMap((specifier) => {
      const resolved = resolve?.(specifier, file);
      if (resolved && known.includes(resolved)) return [resolved];
      if (resolved && isOutside(resolved)) return [];
      // An alias of a tsconfig elsewhere is taken to end as its file's path does: `@/pages/cart`, or `@fixtures`.
      const ending = specifier.startsWith('.')
        ? stemOf(path.resolve(path.dirname(file), specifier))
        : `/${stemOf(specifier.replace(/^[^/]*\/|^[@~#]/, ''))}`;
      return stems.flatMap((other) => (other.stem.endsWith(ending) ? [other.file] : []));
    });
  };
  return (files) => {
    const reached = new Set(files);
    for (const file of reached) {
      if (!direct.has(file)) direct.set(file, importsOf(file));
      for (const next of direct.get(file) ?? []) reached.add(next);
    }
    return [...reached];
  };
}

function stemOf(file: string): string {
  return file.replaceAll(path.sep, '/').replace(/(\/index)?(\.[cm]?[jt]sx?)?$/, '');
}
