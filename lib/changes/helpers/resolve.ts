import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { CachedInputFileSystem, create } from 'enhanced-resolve';
import { createPathsMatcher, getTsconfig, parseTsconfig } from 'get-tsconfig';

export type Resolve = (specifier: string, from: string) => string | undefined;

/**
 * Finds an import's file as Playwright does: by `paths`, `imports` and `exports`, and with `.js` standing for `.ts`. `tsconfig`
 * is the one for all files, if the config names one.
 */
export function importResolver(tsconfig?: string): Resolve {
  const find = create.sync({
    fileSystem: new CachedInputFileSystem(fs, Infinity),
    extensions: ['.js', '.ts', '.jsx', '.tsx', '.cjs', '.mjs', '.cts', '.mts'],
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
        orNothing(() => matcherIn(folder, tsconfig)),
      );
    return matchers.get(folder)?.(specifier) ?? [];
  };
  return (specifier, from) => {
    if (isBuiltin(specifier)) return specifier;
    const folder = path.dirname(from);
    for (const each of [...aliasesOf(specifier, folder), specifier]) {
      // To this library, a `#` begins a fragment unless a zero byte goes before it.
      const file = orNothing(() => find(folder, each.replace(/(?<=.)#/g, '\0#')));
      if (file) return file.replaceAll('\0', '');
    }
    return undefined;
  };
}

function matcherIn(folder: string, tsconfig: string | undefined): ((specifier: string) => string[]) | null {
  const config = tsconfig
    ? { path: tsconfig, config: parseTsconfig(tsconfig) }
    : (getTsconfig(folder) ?? getTsconfig(folder, 'jsconfig.json'));
  return config && createPathsMatcher(config);
}

/** Only a file that Playwright did load is believed. Any other import may lead anywhere. */
export function amongLoaded(resolve: Resolve, loaded: Set<string>): Resolve {
  return (specifier, from) => {
    const file = resolve(specifier, from);
    return file && (loaded.has(file) || isOutside(file)) ? file : undefined;
  };
}

/** A built-in module, or one of a dependency. */
export function isOutside(file: string): boolean {
  return !path.isAbsolute(file) || file.split(path.sep).includes('node_modules');
}

function orNothing<Value>(work: () => Value): Value | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
