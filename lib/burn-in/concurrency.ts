import { type Batch, EXCLUSIVE_LOCK, type Unit, unitsOf } from './plan.js';

/** Units go into one batch only if they could share a worker in Playwright, and ask for the same locks. */
export function canShareBatch(a: Unit, b: Unit): boolean {
  return (
    a.projectIndex === b.projectIndex &&
    a.workerKey === b.workerKey &&
    a.locks.length === b.locks.length &&
    a.locks.every((lock) => b.locks.includes(lock))
  );
}

/** Whether locks and the project's `workers` let this unit run beside these batches, as Playwright would decide it. */
export function canStart(unit: Unit, running: Batch[]): boolean {
  const others = running.flatMap((batch) => unitsOf(batch).slice(0, 1));
  if (others.length > 0 && [unit, ...others].some(isExclusive)) return false;
  if (others.some((other) => other.locks.some((lock) => unit.locks.includes(lock)))) return false;
  return others.filter((other) => other.projectIndex === unit.projectIndex).length < (unit.projectWorkers ?? Infinity);
}

/** How many workers can run units like this one at once. */
export function workersFor({ locks, projectWorkers = Infinity }: Unit, lanes: number): number {
  return locks.length > 0 ? 1 : Math.min(lanes, projectWorkers);
}

export function isExclusive(unit: Unit): boolean {
  return unit.locks.includes(EXCLUSIVE_LOCK);
}
