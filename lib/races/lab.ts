// What a search for races asks of the world. Processes are behind this, so that it can be tried on a simulation.
import type { Attempt } from '../results/attempt.js';
import type { RaceStress } from '../stress/stress.js';
import type { Trace } from '../stress/trace.js';

export interface Run {
  attempt: Attempt;
  /** Absent from a plain run, and from one whose worker died. */
  trace?: Trace;
  /** How many runs its worker had done before it. */
  position: number;
}

export interface RaceLab {
  /**
   * Runs the test once, in the worker of the last run unless that failed. Nothing if something kept it from running.
   * @throws {OutOfTime}
   */
  run(stress: RaceStress | undefined, worker: 'fresh' | 'any'): Promise<Run | undefined>;
  /** From now on, the tests that precede it in its file run first. False if there are none, or they do already. */
  addPredecessors(): boolean;
}

/** Ends a search or a diagnosis where it stands. */
export class OutOfTime extends Error {}
