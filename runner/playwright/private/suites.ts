// The private fields of Playwright's tests and suites.

import type { Location, Suite, TestCase } from '@playwright/test/reporter';
import { isBefore } from './modules.js';

export interface PrivateTest extends TestCase {
  /** Project, worker fixtures and repeat index. A worker is reused for tests with its hash. */
  _workerHash?: string;
  /** Tests with different values never share a group. */
  _requireFile?: string;
  _projectId?: string;
  _locks?: string[];
  /** Where present, `retries` is worked out from it again after each failure. */
  _retries?: unknown;
  _only?: boolean;
  _grepTitleWithTags?: () => string;
  /** Its name before 1.54. */
  _grepTitle?: () => string;
}

export interface PrivateSuite extends Suite {
  _parallelMode?: 'none' | 'default' | 'serial' | 'parallel';
  _only?: boolean;
  _hooks?: { type: string; location: Location }[];
  _entries?: (Suite | TestCase)[];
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

/** Tests with one owner run in order in one worker. */
export function ownerOf(test: TestCase): object | undefined {
  const suites = ancestorsOf(test);
  if (!suites.some((suite) => suite._parallelMode === 'parallel')) return suites.find((suite) => suite.type === 'file');
  return suites.findLast((suite) => suite._parallelMode === 'serial' || suite._parallelMode === 'default') ?? test;
}

/** Without these, lanes could not keep the promises of serial groups and locks. */
export function showsGrouping(test: PrivateTest): boolean {
  const parent: PrivateSuite = test.parent;
  return (
    (isBefore(63) || Array.isArray(test._locks)) && parent._parallelMode !== undefined && Array.isArray(parent._entries)
  );
}

/** How the dispatcher places a test. `file` is the one to load, which for a compiled suite is not its source. */
type Placement = { file?: string; projectId?: string; workerKey: string; locks: string[] };

export function placementOf(test: PrivateTest): Placement {
  const { _requireFile: file, _projectId: projectId, _workerHash: workerKey = '', _locks: locks = [] } = test;
  return { file, projectId, workerKey, locks };
}

export function addLock(test: PrivateTest, lock: string): void {
  test._locks = [...(test._locks ?? []), lock];
}

export function hooksOf(suite: PrivateSuite): { type: string; location: Location }[] {
  return suite._hooks ?? [];
}

export function isFocused(entry: PrivateTest | PrivateSuite): boolean {
  return Boolean(entry._only);
}

/** The text that `grep` is matched against. */
export function grepTitleOf(test: PrivateTest): string {
  return test._grepTitleWithTags?.() ?? test._grepTitle?.() ?? '';
}

export function setEntries(suite: PrivateSuite, entries: (Suite | TestCase)[]): void {
  suite._entries = entries;
  for (const entry of entries) entry.parent = suite;
}

/** Removes all other tests, and the suites that this empties. */
export function keepTests(suite: Suite, keep: (test: TestCase) => boolean): boolean {
  const kept = suite.entries().filter((entry) => (entry.type === 'test' ? keep(entry) : keepTests(entry, keep)));
  setEntries(suite, kept);
  return kept.length > 0;
}

/** Removes a test or suite, and the suites that this empties. */
export function detach(entry: Suite | TestCase): void {
  const parent: PrivateSuite | undefined = entry.parent;
  const at = parent?._entries?.indexOf(entry) ?? -1;
  if (at >= 0) parent?._entries?.splice(at, 1);
  if (parent?._entries?.length === 0) detach(parent);
}
