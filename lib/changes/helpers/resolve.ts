import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { CachedInputFileSystem, create } from 'enhanced-resolve';
import { createPathsMatcher, getTsconfig } from 'get-tsconfig';

export type Resolve = (specifier: string, from: string) => string | undefined;

/** Finds an import's file as Playwright does: by `paths`, `imports` and `exports`, and with `.js` standing for `.ts`. */
export function importResolver(): Resolve {
  const find = create.sync({
    fileSystem: new CachedInputFileSystem(fs, Infinity),
    extensions: ['.js', '.ts', '.jsx', '.tsx', '.cjs', '.mjs', '.cts', '.mts', '.json'],
    extensionAlias: {
      '.js': ['.js', '.ts', '.tsx', '.jsx'],
      '.mjs': ['.mjs', '.mts'],
      '.cjs': ['.cjs', '.cts'],
      '.jsx': ['.jsx', '.tsx'],
    },
    conditionNames: ['node', 'import', 'require'],
  });
  const matchers = new Map<string, ((specifier: string) => string[]) | null | undefined>();
  const aliasesOf = (specifier: string, folder: string): string[] => {
    if (!matchers.has(folder))
      matchers.set(
        folder,
        orNothing(() => matcherIn(folder)),
      );
    return matchers.get(folder)?.(specifier) ?? [];
  };
  return (specifier, from) => {
    if (isBuiltin(specifier)) return specifier;
    const folder = path.dirname(from);
    for (const each of [...aliasesOf(specifier, folder), specifier]) {
      const file = orNothing(() => find(folder, each));
      if (file) return file;
    }
    return undefined;
  };
}

function matcherIn(folder: string): ((specifier: string) => string[]) | null {
  const config = getTsconfig(folder) ?? getTsconfig(folder, 'jsconfig.json');
  return config && createPathsMatcher(config);
}

function orNothing<Value>(work: () => Value): Value | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
