import { canStart } from '../burn-in/concurrency.js';
import type { Unit } from '../burn-in/plan.js';
import type { TestRef } from '../results/test-ref.js';

/** The least that can run by itself: one test, or a serial group. */
export interface Step extends Unit {
  /** Its place in the suite. */
  index: number;
  /** Equal for steps that Playwright never runs side by side. */
  unitIndex: number;
}

/** That of its last test, which the others only lead to. */
export function idOfStep({ tests }: Step): string {
  return tests.at(-1)?.id ?? '';
}

/** The steps that end in these tests, as far as the suite has them. */
export function stepsWith(steps: Step[], ids: string[]): Step[] {
  return ids.flatMap((id) => stepOf(steps, { id }) ?? []);
}

/** The steps that Playwright always runs before this one. */
export function predecessorsOf(steps: Step[], own: Step): Step[] {
  return steps.filter(({ unitIndex, index }) => unitIndex === own.unitIndex && index < own.index);
}

/** Takes units apart as far as Playwright's filters could. */
export function stepsOf(units: Unit[]): Step[] {
  const steps: Step[] = [];
  for (const [unitIndex, unit] of units.entries()) {
    for (const test of unit.tests.filter(({ skipped }) => !skipped)) {
      const last = steps.at(-1);
      if (test.serialGroup && last?.tests[0]?.serialGroup === test.serialGroup) last.tests.push(test);
      else steps.push({ ...unit, tests: [test], index: steps.length, unitIndex });
    }
  }
  return steps;
}

/** The step that ends in this test. The rest of its serial group has no bearing on it. */
export function stepOf(steps: Step[], { id }: Pick<TestRef, 'id'>): Step | undefined {
  const step = steps.find(({ tests }) => tests.some((test) => test.id === id));
  return step && { ...step, tests: step.tests.slice(0, step.tests.findIndex((test) => test.id === id) + 1) };
}

/** The other steps of its project, by how they stand to this one. */
export function surroundings(steps: Step[], own: Step): Record<'inFile' | 'before' | 'later' | 'concurrent', Step[]> {
  const others = steps.filter(({ projectIndex, index }) => projectIndex === own.projectIndex && index !== own.index);
  // Playwright runs the tests that can share a worker one after another.
  const ordered = others.toSorted(
    (a, b) => Number(a.workerKey === own.workerKey) - Number(b.workerKey === own.workerKey),
  );
  const before = ordered.filter(({ index }) => index < own.index);
  return {
    inFile: before.filter((step) => fileOf(step) === fileOf(own)),
    before,
    later: ordered.filter(({ index }) => index > own.index),
    concurrent: others.filter((step) => step.unitIndex !== own.unitIndex && mayOverlap(step, own)),
  };
}

/** Whether locks and the project's `workers` allow it. */
export function mayOverlap(a: Step, b: Step): boolean {
  return canStart(a, [{ lane: 0, rounds: [[{ unit: b, repeatEachIndex: 0 }]], replay: false }]);
}

/** Steps that follow each other in one file share a round, and so their `beforeAll`, as they would in a run. */
export function toRounds(sequence: Step[]): Step[][] {
  const rounds: Step[][] = [];
  for (const step of sequence) {
    const last = rounds.at(-1)?.at(-1);
    const follows =
      last && fileOf(last) === fileOf(step) && last.workerKey === step.workerKey && last.index < step.index;
    if (follows) rounds.at(-1)?.push(step);
    else rounds.push([step]);
  }
  return rounds;
}

function fileOf({ tests }: Step): string | undefined {
  return tests[0]?.file;
}
