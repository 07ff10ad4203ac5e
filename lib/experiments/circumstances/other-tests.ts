// What experiments with other tests have in common. Their parts are those tests' ids.
import type { Log } from '../log.js';
import { idOfStep, type Step, stepsWith } from '../steps.js';
import type { Study } from '../study.js';

/** Without those that have failed before the test. A failure takes the worker, and what was left in it, away. */
export function passingOf(steps: Step[], { runs }: Log): string[] {
  const failing = new Set(runs.flatMap(({ failedBefore }) => failedBefore));
  return steps.filter(({ tests }) => !tests.some(({ id }) => failing.has(id))).map(idOfStep);
}

export function nameOfSteps(steps: Step[]): string {
  const tests = steps.flatMap((step) => step.tests);
  return tests.length > 2 ? `${tests.length} other tests` : tests.map(({ title }) => `"${title}"`).join(' and ');
}

/** The steps of these tests that are of its project, each serial group once, and without the test's own. */
export function othersAmong({ suite, own }: Study, ids: string[] = []): Step[] {
  const steps = stepsWith(suite, ids).filter(
    ({ projectIndex, index }) => projectIndex === own.projectIndex && index !== own.index,
  );
  return [...new Map(steps.map((step) => [step.index, step])).values()];
}
