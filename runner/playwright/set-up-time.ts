import type { Suite, TestCase, TestResult, TestStep } from '@playwright/test/reporter';
import type { Attempt } from '../../lib/results/attempt.js';
import { ancestorsOf, hooksOf } from './private/suites.js';

/** Less than this between the steps and the test's own time is only the cost of measuring. */
const NOISE_MS = 50;

/** The steps of an attempt in which these suites' hooks of these types ran. */
export function hookSteps(steps: TestStep[], suites: Suite[], types: string[]): TestStep[] {
  const hooks = suites.flatMap(hooksOf).filter(({ type }) => types.includes(type));
  const isHook = ({ category, location }: TestStep): boolean =>
    category === 'hook' &&
    hooks.some(
      (hook) =>
        hook.location.file === location?.file &&
        hook.location.line === location.line &&
        hook.location.column === location.column,
    );
  return steps.flatMap((step) => step.steps).filter(isHook);
}

/** Playwright times these apart from the test, so they are what its steps took beyond its duration. */
export function setUpTime(
  test: TestCase,
  { steps, duration, startTime }: TestResult,
): Pick<Attempt, 'hooksMs' | 'workerMs'> {
  const hooksMs = Math.round(
    hookSteps(steps, ancestorsOf(test), ['beforeAll', 'afterAll']).reduce(
      (total, step) => total + Math.max(0, step.duration),
      0,
    ),
  );
  const last = steps.findLast(({ title }) => title === 'After Hooks');
  const workerMs = last
    ? Math.round(last.startTime.getTime() + last.duration - startTime.getTime() - duration - hooksMs)
    : 0;
  return { ...(hooksMs > 0 && { hooksMs }), ...(workerMs >= NOISE_MS && { workerMs }) };
}
