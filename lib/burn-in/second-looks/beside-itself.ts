// Repeats run side by side, which a suite's one run of a test never does.

import type { BurnInTest } from '../../results/burn-in-result.js';
import { addCounts, type Counts, chanceOfMoreFailures } from '../../statistics/counts.js';
import type { Unit } from '../plan.js';
import { type Mark, marksOf, passedAll, type Repeater } from './pass.js';

/** A rarer failure would take too many runs to tell from luck. */
const OFTEN = 0.25;
const RUNS_A_SIDE = 15;
const LOOKS = 3;
const SIGNIFICANCE = 0.001;

/** Each failure had a copy beside it, and such runs failed often. */
export function mayBeBesideItself(marks: Mark[]): boolean {
  const { runs, failures } = besideCopy(marks);
  return failures === marks.filter(({ failed }) => failed).length && failures >= OFTEN * runs;
}

/** Whether it never fails alone, and beside itself more often than chance would have it. The sides take turns. */
export async function isBesideItself({ repeat }: Repeater, unit: Unit, { id }: BurnInTest): Promise<boolean> {
  let beside = addCounts();
  for (let look = 1; look <= LOOKS; look++) {
    const side = { units: [unit], runs: RUNS_A_SIDE };
    if (!passedAll(await repeat({ ...side, isAlone: true }), id)) return false;
    const counts = besideCopy(marksOf(await repeat({ ...side, isExact: true }), id));
    beside = addCounts(beside, counts);
    if (counts.failures === 0) return false;
    if (chanceOfMoreFailures(beside, { runs: look * RUNS_A_SIDE, failures: 0 }) < SIGNIFICANCE) return true;
  }
  return false;
}

function besideCopy(marks: Mark[]): Counts {
  let busyUntilMs = -Infinity;
  const beside = marks
    .toSorted((a, b) => a.startMs - b.startMs)
    .filter(({ startMs, endMs }, at, byStart) => {
      const overlaps = startMs < busyUntilMs || (byStart[at + 1]?.startMs ?? Infinity) < endMs;
      busyUntilMs = Math.max(busyUntilMs, endMs);
      return overlaps;
    });
  return { runs: beside.length, failures: beside.filter(({ failed }) => failed).length };
}
