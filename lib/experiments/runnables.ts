import { canStart } from '../burn-in/concurrency.js';
import type { Unit } from '../burn-in/plan.js';
import type { TestRef } from '../results/test-ref.js';

/** The least that can run by itself: one test, or a serial group. */
export interface Runnable extends Unit {
  /** Its place in the suite. */
  index: number;
  /** Equal for runnables that Playwright never runs side by side. */
  unitIndex: number;
}

/** That of its last test, which the others only lead to. */
export function idOfRunnable({ tests }: Runnable): string {
  return tests.at(-1)?.id ?? '';
}

/** The runnables that end in these tests, as far as the suite has them. */
export function runnablesWith(runnables: Runnable[], ids: string[]): Runnable[] {
  return ids.flatMap((id) => runnableOf(runnables, { id }) ?? []);
}

/** The runnables that Playwright always runs before this one. */
export function predecessorsOf(runnables: Runnable[], own: Runnable): Runnable[] {
  return runnables.filter(({ unitIndex, index }) => unitIndex === own.unitIndex && index < own.index);
}

/** Takes units apart as far as Playwright's filters could. */
export function runnablesOf(units: Unit[]): Runnable[] {
  const runnables: Runnable[] = [];
  for (const [unitIndex, unit] of units.entries()) {
    for (const test of unit.tests.filter(({ skipped }) => !skipped)) {
      const last = runnables.at(-1);
      if (test.serialGroup && last?.tests[0]?.serialGroup === test.serialGroup) last.tests.push(test);
      else runnables.push({ ...unit, tests: [test], index: runnables.length, unitIndex });
    }
  }
  return runnables;
}

/** The runnable that ends in this test. The rest of its serial group has no bearing on it. */
export function runnableOf(runnables: Runnable[], { id }: Pick<TestRef, 'id'>): Runnable | undefined {
  const runnable = runnables.find(({ tests }) => tests.some((test) => test.id === id));
  return (
    runnable && { ...runnable, tests: runnable.tests.slice(0, runnable.tests.findIndex((test) => test.id === id) + 1) }
  );
}

/** The other runnables of its project, by how they stand to this one. */
export function surroundings(
  runnables: Runnable[],
  own: Runnable,
): Record<'inFile' | 'before' | 'later' | 'concurrent', Runnable[]> {
  const others = runnables.filter(
    ({ projectIndex, index }) => projectIndex === own.projectIndex && index !== own.index,
  );
  // Playwright runs the tests that can share a worker one after another.
  const ordered = others.toSorted(
    (a, b) => Number(a.workerKey === own.workerKey) - Number(b.workerKey === own.workerKey),
  );
  const before = ordered.filter(({ index }) => index < own.index);
  return {
    inFile: before.filter((runnable) => fileOf(runnable) === fileOf(own)),
    before,
    later: ordered.filter(({ index }) => index > own.index),
    concurrent: others.filter((runnable) => runnable.unitIndex !== own.unitIndex && mayOverlap(runnable, own)),
  };
}

/** Whether locks and the project's `workers` allow it. */
export function mayOverlap(a: Runnable, b: Runnable): boolean {
  return canStart(a, [{ lane: 0, rounds: [[{ unit: b, repeatEachIndex: 0 }]], replay: false }]);
}

/** Runnables that follow each other in one file share a round, and so their `beforeAll`, as they would in a run. */
export function toRounds(sequence: Runnable[]): Runnable[][] {
  const rounds: Runnable[][] = [];
  for (const runnable of sequence) {
    const last = rounds.at(-1)?.at(-1);
    const follows =
      last && fileOf(last) === fileOf(runnable) && last.workerKey === runnable.workerKey && last.index < runnable.index;
    if (follows) rounds.at(-1)?.push(runnable);
    else rounds.push([runnable]);
  }
  return rounds;
}

function fileOf({ tests }: Runnable): string | undefined {
  return tests[0]?.file;
}
