// What experiments with other tests have in common. Their parts are those tests' ids.
import type { Log } from '../log.js';
import { idOfRunnable, type Runnable, runnablesWith } from '../runnables.js';
import type { Study } from '../study.js';

/** Without those that have failed before the test. A failure takes the worker, and what was left in it, away. */
export function passingOf(runnables: Runnable[], { runs }: Log): string[] {
  const failing = new Set(runs.flatMap(({ failedBefore }) => failedBefore));
  return runnables.filter(({ tests }) => !tests.some(({ id }) => failing.has(id))).map(idOfRunnable);
}

export function nameOfRunnables(runnables: Runnable[]): string {
  const tests = runnables.flatMap((runnable) => runnable.tests);
  return tests.length > 2 ? `${tests.length} other tests` : tests.map(({ title }) => `"${title}"`).join(' and ');
}

/** The runnables of these tests that are of its project, each serial group once, and without the test's own. */
export function othersAmong({ suite, own }: Study, ids: string[] = []): Runnable[] {
  const runnables = runnablesWith(suite, ids).filter(
    ({ projectIndex, index }) => projectIndex === own.projectIndex && index !== own.index,
  );
  return [...new Map(runnables.map((runnable) => [runnable.index, runnable])).values()];
}
