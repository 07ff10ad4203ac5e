// What a proof takes. Its turns are settled before its first run, so that Fisher's test holds whichever they are.
import { median } from '../statistics/median.js';
import { workerEnvOf } from '../stress/pins.js';
import { failed, type Variation } from './log.js';
import type { Study } from './study.js';

type Turn = 'treated' | 'control';

/** Its multiples spread evenly between two whole numbers, and never repeat. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

interface Interim {
  /** The runs before this look. */
  turns: Turn[];
  /** The p-value above which the proof is given up. */
  hopeless: number;
}

export interface Standard {
  looks: Interim[];
  significance: number;
  /** It is enough that every treated run fails with one error, if no control ever has. */
  acceptsUnanimity: boolean;
  /** For one test. */
  maxProofs: number;
}

const SEARCH: Standard = {
  looks: Array.from({ length: 12 }, (_, look) => ({
    turns: look === 0 ? turnsOf(4, 4) : turnsOf(2, 2, look),
    hopeless: Math.max(0.03, 0.55 / (look + 1)),
  })),
  significance: 0.001,
  acceptsUnanimity: true,
  maxProofs: Infinity,
};

/** Each is significant if every treated run fails and no control does. They trade failures for runs of the control. */
const FIRST_TURNS = {
  fiveFailures: turnsOf(5, 8),
  fourFailures: turnsOf(4, 11),
  threeFailures: turnsOf(3, 17),
};
const LATER_LOOKS = [
  { turns: turnsOf(7, 7, 1), hopeless: 0.15 },
  { turns: turnsOf(12, 12, 2), hopeless: 0.05 },
];
const MAX_PROOFS = 16;
/** Bonferroni: 5% in all, over every look that a diagnosis can take. */
export const DIAGNOSIS_SIGNIFICANCE = 0.05 / (MAX_PROOFS * (1 + LATER_LOOKS.length));
/** A failure is slow if it takes as long as this many passes. Then fewer failures are the quicker proof. */
const SLOW_FAILURE = 5;

export function standardFor({ purpose, log }: Study, variation: Variation): Standard {
  if (purpose === 'search') return SEARCH;
  const { controls } = log;
  const last = log.failures.at(-1);
  // The duration of one that was ended early includes the time that was skipped.
  const failureMs = last ? Math.min(last.laneMs, last.attempt.durationMs) : 0;
  const failsSlowly =
    !controls.some(failed) && failureMs >= SLOW_FAILURE * median(controls.map(({ laneMs }) => laneMs));
  // A treated run in a worker of its own is that worker's first run. Against three of those, too few of the control's would be.
  const fewest =
    (variation.after ?? variation.beside ?? workerEnvOf(variation))
      ? FIRST_TURNS.fourFailures
      : FIRST_TURNS.threeFailures;
  return {
    looks: [{ turns: failsSlowly ? fewest : FIRST_TURNS.fiveFailures, hopeless: 0.3 }, ...LATER_LOOKS],
    significance: DIAGNOSIS_SIGNIFICANCE,
    acceptsUnanimity: false,
    maxProofs: MAX_PROOFS,
  };
}

/** The sides take turns with no period, so that a failure rate which drifts, jumps or strikes every third run meets both alike. */
function turnsOf(treated: number, controls: number, look = 0): Turn[] {
  const draws = Array.from({ length: treated + controls }, (_, at) => ((at + 7 * look) * GOLDEN_RATIO) % 1);
  return draws.map((draw) => (draws.filter((other) => other < draw).length < treated ? 'treated' : 'control'));
}
