// The private parts of Playwright that Kiln uses. Every field is optional, and every function is looked for at run time,
// so an upgrade that moves one leads to a fallback.
import { createRequire } from 'node:module';
import type { BrowserType } from '@playwright/test';
import type { FullConfig, FullProject, Location, Suite, TestCase } from '@playwright/test/reporter';

export interface PrivateTest extends TestCase {
  /** Project, worker fixtures and repeat index. A worker is reused for tests with its hash. */
  _workerHash?: string;
  /** Tests with different values never share a group. */
  _requireFile?: string;
  _projectId?: string;
  _locks?: string[];
  /** Where present, `retries` is worked out from it again after each failure. */
  _retries?: unknown;
  _grepTitleWithTags?: () => string;
}

export interface PrivateSuite extends Suite {
  _parallelMode?: 'none' | 'default' | 'serial' | 'parallel';
  _hooks?: { type: string; location: Location }[];
  _entries?: (Suite | TestCase)[];
  _addSuite?: (suite: Suite) => void;
}

export interface PrivateProject {
  id: string;
  project: FullProject & { webServer?: unknown };
  deps: PrivateProject[];
}

export interface PrivateConfig {
  config: FullConfig;
  configCLIOverrides: object;
  projects: PrivateProject[];
  webServers: unknown[];
  globalSetups: string[];
  globalTeardowns: string[];
  plugins: unknown[];
  captureGitInfo?: { commit?: boolean; diff?: boolean };
}

export interface Internals {
  /** Only `changed` needs this one. */
  cc?: { dependenciesForTestFile?(file: string): Set<string> };
  /** Only quarantine needs this one. */
  transform?: { requireOrImport?(file: string): Promise<unknown> };
  configLoader: { loadConfigFromFile(file: string, overrides: object, ignoreDependencies: boolean): Promise<unknown> };
  testLoader: { loadTestFile(file: string, config: PrivateConfig): Promise<Suite> };
  suiteUtils: {
    bindFileSuiteToProject(project: PrivateProject, suite: Suite): Suite;
    applyRepeatEachIndex(project: PrivateProject, suite: Suite, index: number): void;
    filterTestsRemoveEmptySuites(suite: Suite, keep: (test: TestCase) => boolean): boolean;
  };
  testRunner: {
    runAllTestsWithConfig(
      config: PrivateConfig,
      options: { locations: string[]; projectFilter: string[] },
    ): Promise<string>;
  };
}

const FUNCTIONS = {
  configLoader: ['loadConfigFromFile'],
  testLoader: ['loadTestFile'],
  suiteUtils: ['bindFileSuiteToProject', 'applyRepeatEachIndex', 'filterTestsRemoveEmptySuites'],
  testRunner: ['runAllTestsWithConfig'],
} satisfies { [Part in Exclude<keyof Internals, 'cc' | 'transform'>]: (keyof Internals[Part])[] };

/** From the copy of Playwright that `cli` belongs to. */
export function loadInternals(cli: string): Internals | undefined {
  try {
    const load = createRequire(cli);
    const parts: unknown = { ...load('playwright/lib/common'), ...load('playwright/lib/runner') };
    return isInternals(parts) ? parts : undefined;
  } catch {
    return undefined;
  }
}

/** `from` is a file of the user's Playwright. */
export function playwrightCoreOf(from: string): { chromium: BrowserType } {
  return createRequire(createRequire(from).resolve('playwright/package.json'))('playwright-core');
}

export function privateConfigOf(config: FullConfig): PrivateConfig | undefined {
  return Object.getOwnPropertySymbols(config)
    .map((symbol) => fieldOf(config, symbol))
    .find(isPrivateConfig);
}

export function isPrivateConfig(value: unknown): value is PrivateConfig {
  const projects = fieldOf(value, 'projects');
  return (
    ['config', 'configCLIOverrides'].every((name) => typeof fieldOf(value, name) === 'object') &&
    ['webServers', 'globalSetups', 'globalTeardowns', 'plugins'].every((name) => Array.isArray(fieldOf(value, name))) &&
    Array.isArray(projects) &&
    projects.every((project) => typeof fieldOf(project, 'id') === 'string' && Array.isArray(fieldOf(project, 'deps')))
  );
}

/** A project's own `workers`. Playwright 1.63 keeps it on the private project alone. */
export function workerLimitOf(project: FullProject | undefined, config: FullConfig): number | undefined {
  const own = privateConfigOf(config)?.projects.find((each) => each.project === project);
  const limit = fieldOf(project, 'workers') ?? fieldOf(own, 'workers');
  return typeof limit === 'number' ? limit : undefined;
}

/** Reads a field of anything. */
export function fieldOf(value: unknown, name: PropertyKey): unknown {
  return Reflect.get(Object(value), name);
}

/** The suites around a test, innermost first. */
export function ancestorsOf(test: TestCase): PrivateSuite[] {
  const suites: Suite[] = [];
  for (let suite: Suite | undefined = test.parent; suite; suite = suite.parent) suites.push(suite);
  return suites;
}

/** The outermost serial suite around a test. */
export function serialGroupOf(test: TestCase): Suite | undefined {
  return ancestorsOf(test).findLast((suite) => suite._parallelMode === 'serial');
}

/** `--retries` is not enough: `describe.configure({ retries })` outranks it. */
export function setRetries(test: PrivateTest, count: number): void {
  test.retries = count;
  if (Array.isArray(test._retries)) test._retries = [{ count }];
}

/** The dispatcher looks at this when it comes to a group, and starts no worker for one in which all is skipped. */
export function withdraw(test: TestCase): void {
  test.expectedStatus = 'skipped';
  setRetries(test, 0);
}

function isInternals(value: unknown): value is Internals {
  return Object.entries(FUNCTIONS).every(([part, names]) =>
    names.every((name) => typeof fieldOf(fieldOf(value, part), name) === 'function'),
  );
}
