// Loads the parts of the user's Playwright that it does not promise. Each may be missing: see `capabilities.ts`.

import { createRequire } from 'node:module';
import path from 'node:path';
import type { BrowserType, TestInfo } from '@playwright/test';
import type { Suite } from '@playwright/test/reporter';
import { fieldOf } from '../../../lib/field-of.js';

let anchor: string | undefined;

/** For a process that Playwright did not start. `cli` is a file of the user's Playwright. */
export function usePlaywrightOf(cli: string): void {
  anchor = cli;
}

/** The folder of the `playwright` package, which `@playwright/test` wraps. */
export function playwrightFolder(): string {
  const from = anchor ?? require.main?.filename ?? process.argv[1] ?? __filename;
  return path.dirname(createRequire(from).resolve('playwright/package.json'));
}

let minorVersion: number | undefined;

/** Whether this Playwright is older than 1.`minor`. Those versions no longer change, so what they need is known. */
export function isBefore(minor: number): boolean {
  minorVersion ??= Number(String(fieldOf(loadPrivate('../package.json'), 'version')).split('.')[1]);
  return minorVersion < minor;
}

export function playwrightCore(): { chromium: BrowserType } {
  return createRequire(playwrightFolder() + path.sep)('playwright-core');
}

let testApi: { info(): TestInfo } | undefined;

/** In a worker: of the attempt that is running, if one is. */
export function currentTestInfo(): TestInfo | undefined {
  try {
    testApi ??= createRequire(playwrightFolder() + path.sep)('./test.js').test;
    return testApi?.info();
  } catch {
    return undefined;
  }
}

/** A file under `lib/` of `playwright` or `playwright-core`, whether or not the package exports it. */
export function loadPrivate(file: string, name = 'playwright'): unknown {
  try {
    const load = createRequire(playwrightFolder() + path.sep);
    return load(path.join(load.resolve(`${name}/package.json`), '../lib', file));
  } catch {
    return undefined;
  }
}

interface Modules {
  cc: { dependenciesForTestFile(file: string): Set<string> };
  transform: { requireOrImport(file: string): Promise<unknown>; transformHook?(code: string, file: string): unknown };
  util: { createFileMatcher(patterns: unknown): (file: string) => boolean };
  configLoader: { loadConfigFromFile(file: string, overrides: object, ignoreDependencies: boolean): Promise<unknown> };
  testLoader: { loadTestFile(file: string, config: object): Promise<Suite> };
  suiteUtils: {
    bindFileSuiteToProject(project: object, suite: Suite): Suite;
    applyRepeatEachIndex(project: object, suite: Suite, index: number): void;
  };
  testRunner: {
    runAllTestsWithConfig(config: object, options: { locations: string[]; projectFilter: string[] }): Promise<string>;
  };
}

/** From 1.60 these are parts of one bundle. Before, each is a file. */
export function commonModule(name: string, file = `common/${name}.js`): unknown {
  return isBefore(60) ? loadPrivate(file) : fieldOf(loadPrivate('common/index.js'), name);
}

function findConfigLoader(): unknown {
  const loader = commonModule('configLoader');
  return isBefore(53) ? { loadConfigFromFile: fieldOf(loader, 'loadConfigFromFileRestartIfNeeded') } : loader;
}

function findTestRunner(): unknown {
  if (!isBefore(60)) return fieldOf(loadPrivate('runner/index.js'), 'testRunner');
  if (!isBefore(55)) return loadPrivate('runner/testRunner.js');
  const Runner = fieldOf(loadPrivate('runner/runner.js'), 'Runner');
  if (typeof Runner !== 'function') return undefined;
  return { runAllTestsWithConfig: (config: object) => Reflect.construct(Runner, [config]).runAllTests() };
}

/** Where each is, and the functions that it must have. */
const MODULES: { [Name in keyof Modules]: [find: () => unknown, ...functions: (keyof Modules[Name])[]] } = {
  cc: [() => commonModule('cc', 'transform/compilationCache.js'), 'dependenciesForTestFile'],
  transform: [() => commonModule('transform', 'transform/transform.js'), 'requireOrImport'],
  util: [() => loadPrivate('util.js'), 'createFileMatcher'],
  configLoader: [findConfigLoader, 'loadConfigFromFile'],
  testLoader: [() => commonModule('testLoader'), 'loadTestFile'],
  suiteUtils: [() => commonModule('suiteUtils'), 'bindFileSuiteToProject', 'applyRepeatEachIndex'],
  testRunner: [findTestRunner, 'runAllTestsWithConfig'],
};

const cache: Partial<Modules> = {};

export function moduleOf<Name extends keyof Modules>(name: Name): Modules[Name] | undefined {
  const [find, ...functions] = MODULES[name];
  const isWhole = (found: unknown): found is Modules[Name] =>
    functions.every((each) => typeof fieldOf(found, each) === 'function');
  const found = cache[name] ?? find();
  if (isWhole(found)) cache[name] = found;
  return cache[name];
}

/** The server's object for one of the client's, such as a page. Nothing if that server is in another process. */
export function serverSideOf(owner: unknown): unknown {
  const find = fieldOf(playwrightCore(), '_connection', 'toImpl');
  try {
    return typeof find === 'function' && owner ? find.call(playwrightCore(), owner) : undefined;
  } catch {
    return undefined;
  }
}
