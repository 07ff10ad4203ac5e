import { addCounts, type Counts, chanceOfMoreFailures } from '../statistics/counts.js';
import type { Run } from './lab.js';
import { failed, type Runs, signatureOf } from './runs.js';

/**
 * Delayed runs and controls take turns, so that a machine which gets busier or calmer treats both alike. The turns have
 * no period, so that neither does a test which fails every second or third time.
 */
const TURNS = ['DCDDCCDC', 'CDDC', 'DDCC', 'CDCD', 'DCCD', 'CCDD', 'DCDC', 'CDDC', 'DCCD', 'CDCD', 'DDCC', 'CDDC'];
const SIGNIFICANCE = 0.001;

export interface Proof {
  delayed: Counts;
  undelayed: Counts;
  passing: Run;
  failing: Run;
}

/** Whether this delay makes the test fail, or with `cures` pass. New runs only: those that led here were picked for it. */
export async function prove(runs: Runs, late: string[], delayMs: number, cures: boolean): Promise<Proof | undefined> {
  const [delayed, controls]: [Run[], Run[]] = [[], []];
  const hasEffect = (run: Run): boolean => failed(run) !== cures;
  const effects = (some: Run[]): Counts => ({ runs: some.length, failures: some.filter(hasEffect).length });
  for (const [look, turns] of TURNS.entries()) {
    for (const turn of turns) {
      if (turn === 'D') delayed.push(await runs.delayed(late, delayMs));
      else controls.push(await runs.sham(late));
      if (delayed.length >= 3 && !delayed.some(hasEffect)) return undefined;
    }
    const chance = chanceOfMoreFailures(effects(delayed), effects(controls));
    const isUnheardOf = runs.undelayed.failures === (cures ? runs.undelayed.runs : 0) && !controls.some(hasEffect);
    const isAlways = delayed.every(hasEffect) && (cures || new Set(delayed.map(signatureOf)).size === 1);
    const [better, worse] = cures ? [delayed, controls] : [controls, delayed];
    const [passing, failing] = [better.find((run) => !failed(run)), mostAddedFailure(worse, better)];
    if (passing && failing && ((isUnheardOf && isAlways) || chance <= SIGNIFICANCE))
      return { delayed: countsOf(delayed), undelayed: countsOf(controls), passing, failing };
    if (chance > Math.max(0.03, 0.55 / (look + 1))) return undefined;
  }
  return undefined;
}

/** The failure that is the race's doing. A test may also fail in a way of its own, which both sides then have. */
function mostAddedFailure(worse: Run[], better: Run[]): Run | undefined {
  const alike = (run: Run, side: Run[]): number =>
    side.filter((other) => failed(other) && signatureOf(other) === signatureOf(run)).length;
  const added = (run: Run): number => alike(run, worse) - alike(run, better);
  return worse.filter(failed).sort((a, b) => added(b) - added(a))[0];
}

function countsOf(runs: Run[]): Counts {
  return addCounts(...runs.map((run) => ({ runs: 1, failures: Number(failed(run)) })));
}
