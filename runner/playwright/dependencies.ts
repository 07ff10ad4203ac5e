import type { Suite } from '@playwright/test/reporter';

/** The projects that one of these names as its setup or teardown. */
export function neededBy(projects: { dependencies?: string[]; teardown?: string }[]): Set<string> {
  return new Set(projects.flatMap(({ dependencies = [], teardown = [] }) => [dependencies, teardown].flat()));
}

/** The projects that are in this run as another's setup or teardown. `args` is Playwright's command line. */
export function dependencyNames(root: Suite, args: string[]): Set<string> {
  return neededBy(args.includes('--no-deps') ? [] : root.suites.flatMap((suite) => suite.project() ?? []));
}
