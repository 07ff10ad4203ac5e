// Playwright's loader of specs, which has each in its cache by the time that Kiln asks.
import type { FullConfig, FullProject, Suite } from '@playwright/test/reporter';
import { privateConfigOf } from './config.js';
import { moduleOf } from './modules.js';

/** All the tests that a spec declares, whatever the filters left. */
export async function loadSpec(file: string, config: FullConfig): Promise<Suite | undefined> {
  const own = privateConfigOf(config);
  return own && moduleOf('testLoader')?.loadTestFile(file, own);
}

/** A copy of a spec's tests for one project. `repeat` gives those that are left in it a repeat index, and new ids. */
export async function loadSpecFor(
  project: FullProject | undefined,
  file: string,
  config: FullConfig,
): Promise<{ suite: Suite; repeat(index: number): void } | undefined> {
  const own = privateConfigOf(config)?.projects.find((each) => each.project === project);
  const [declared, suiteUtils] = [await loadSpec(file, config), moduleOf('suiteUtils')];
  if (!own || !declared || !suiteUtils) return undefined;
  const suite = suiteUtils.bindFileSuiteToProject(own, declared);
  return { suite, repeat: (index) => suiteUtils.applyRepeatEachIndex(own, suite, index) };
}

export function importsOf(file: string): string[] {
  return [...(moduleOf('cc')?.dependenciesForTestFile(file) ?? [])];
}

/** Whether a project's patterns take this file. If Playwright does not say, they do not. */
export function matchesProject({ testMatch, testIgnore }: FullProject, file: string): boolean {
  const util = moduleOf('util');
  return Boolean(util?.createFileMatcher(testMatch)(file) && !util.createFileMatcher(testIgnore)(file));
}
