// A hint steers an experiment, and proves nothing.
import { chanceOfMoreFailures } from '../statistics/counts.js';
import { countsOf, failureShareOf, hasEffect, type Method, type Run } from './log.js';
import { runTurn, type Wanted } from './runs.js';
import type { Study } from './study.js';

/** How often chance may give a hint: in a row, and over several tries. */
const [CLEAR_HINT, FAINT_HINT] = [0.05, 0.2];
const MOST_IN_A_ROW = 5;

export interface Hint {
  shows: boolean;
  /** The first run with the effect if it shows, and otherwise the first of all. */
  run: Run | undefined;
}

/**
 * Whether the effect is there, well enough to steer by. It may be missing from `tries - 1` runs first, and from `turns - 1` turns.
 * Beside many tests, one turn has more runs than that, and yet meets each of them only briefly.
 */
export function* lookForHint(study: Study, wanted: Omit<Wanted, 'side'>, tries = 1, turns = 1): Method<Hint> {
  const { controls } = study.log;
  const cures = wanted.label?.cures;
  // What a test also does as it is, it has to do several times in a row.
  const byChance = failureShareOf(controls, cures);
  const enough = Math.ceil(Math.log(CLEAR_HINT) / Math.log(Math.min(byChance, 0.9)));
  const needed = byChance === 0 ? 1 : Math.min(MOST_IN_A_ROW, Math.max(2, enough));
  const runs: Run[] = [];
  const shows = (run: Run): boolean => hasEffect(run, cures);
  const isUnbroken = (): boolean => runs.length >= needed && runs.slice(-needed).every(shows);
  for (let turn = 0; !isUnbroken() && (turn < turns || runs.filter((run) => !shows(run)).length < tries); turn++)
    runs.push(...(yield* runTurn(study, { ...wanted, side: 'treated' })));
  const isFaint = tries > 1 && chanceOfMoreFailures(countsOf(runs, cures), countsOf(controls, cures)) < FAINT_HINT;
  return isUnbroken() || isFaint ? { shows: true, run: runs.find(shows) } : { shows: false, run: runs[0] };
}
