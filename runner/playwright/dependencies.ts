import type { FullConfig, FullProject, Suite } from '@playwright/test/reporter';
import { setEntries } from './private/suites.js';

/** The projects that one of these names as its setup or teardown. */
export function neededBy(projects: { dependencies?: string[]; teardown?: string }[]): Set<string> {
  return new Set(projects.flatMap(({ dependencies = [], teardown = [] }) => [dependencies, teardown].flat()));
}

/** The setup and teardown projects that this one brings, directly or not. */
export function needsOf(project: FullProject | undefined, config: FullConfig): string[] {
  const named = (name: string): FullProject | undefined => config.projects.find((other) => other.name === name);
  return [...neededBy(project ? [project] : [])].flatMap((name) => [name, ...needsOf(named(name), config)]);
}

/**
 * Playwright drops a dependency with the last test that needs it, though it may hold ordinary tests that were selected
 * too. This keeps the `wanted` ones in the run, by putting back an emptied one of `projects` that needs them.
 */
export function keepDependencies(root: Suite, projects: Suite[], wanted: string[], config: FullConfig): void {
  const needs = (suite: Suite, name: string): boolean => needsOf(suite.project(), config).includes(name);
  for (const name of wanted) {
    const dependants = projects.filter((suite) => needs(suite, name));
    if (dependants[0] && !dependants.some((suite) => root.suites.includes(suite)))
      setEntries(root, [...root.suites, dependants[0]]);
  }
}
