// What a proof takes. Its turns are settled before its first run, so that Fisher's test holds whichever they are.
import { median } from '../statistics/median.js';
import { workerEnvOf } from '../stress/pins.js';
import { failed, type Setup } from './log.js';
import type { Study } from './study.js';

interface Interim {
  /**
   * The runs before this look, `T` for treated and `C` for control. They take turns with no period, so that a failure
   * rate which drifts, jumps, comes in bursts or strikes every third run meets both alike.
   */
  turns: string;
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

const SEARCH_TURNS = 'TCTTCCTC CTTC TTCC CTCT TCCT CCTT TCTC CTTC TCCT CTCT TTCC CTTC'.split(' ');
const SEARCH: Standard = {
  looks: SEARCH_TURNS.map((turns, look) => ({ turns, hopeless: Math.max(0.03, 0.55 / (look + 1)) })),
  significance: 0.001,
  acceptsUnanimity: true,
  maxProofs: Infinity,
};

/** Each is significant if every `T` fails and no `C` does. They trade failures for runs of the control. */
const FIRST_TURNS = {
  fiveFailures: 'TCCTCTCCTCCTC',
  fourFailures: 'CTCCCTCCTCCCCTC',
  threeFailures: 'CCCTCCCCCCTCCCCTCCCC',
};
const LATER_LOOKS = [
  { turns: 'TCTTCCTCTCCTTC', hopeless: 0.15 },
  { turns: 'CTTCTCCTTCCTCTTCCTCTTCCT', hopeless: 0.05 },
];
const MAX_PROOFS = 16;
/** Bonferroni: 5% in all, over every look that a diagnosis can take. */
export const DIAGNOSIS_SIGNIFICANCE = 0.05 / (MAX_PROOFS * (1 + LATER_LOOKS.length));
/** A failure is slow if it takes as long as this many passes. Then fewer failures are the quicker proof. */
const SLOW_FAILURE = 5;

export function standardFor({ purpose, log }: Study, setup: Setup): Standard {
  if (purpose === 'search') return SEARCH;
  const { controls } = log;
  const failureMs = log.failures.at(-1)?.attempt.durationMs ?? 0;
  const failsSlowly =
    !controls.some(failed) && failureMs >= SLOW_FAILURE * median(controls.map(({ laneMs }) => laneMs));
  // A `T` in a worker of its own is that worker's first run. Against three of those, too few of the control's would be.
  const fewest =
    (setup.after ?? setup.beside ?? workerEnvOf(setup)) ? FIRST_TURNS.fourFailures : FIRST_TURNS.threeFailures;
  return {
    looks: [{ turns: failsSlowly ? fewest : FIRST_TURNS.fiveFailures, hopeless: 0.3 }, ...LATER_LOOKS],
    significance: DIAGNOSIS_SIGNIFICANCE,
    acceptsUnanimity: false,
    maxProofs: MAX_PROOFS,
  };
}
