import type { ListedTest } from '../results/suite-result.js';
import type { Stress } from '../stress/stress.js';

/** Tests that Playwright always runs together and in order: a serial group, a file that is not parallel, or one test. */
export interface Unit {
  tests: ListedTest[];
  /** Tells apart projects that share a name. */
  projectIndex: number;
  /** The project's own `workers`. */
  projectWorkers?: number;
  /** Units with equal keys may share a worker process. */
  workerKey: string;
  locks: string[];
}

/** One pass through a unit. */
export interface Turn {
  unit: Unit;
  repeatEachIndex: number;
}

/**
 * The life of one worker process. Its first round is fresh and the rest are warm. A failure costs the worker, so it ends
 * the batch with its round.
 */
export interface Batch {
  lane: number;
  rounds: Turn[][];
  /** A replay is an experiment on a failure: its passes are not runs. */
  replay: boolean;
  /** By repeat index. With it, even if it is empty, workers are ready for a stress. */
  stresses?: Record<number, Stress>;
  /** After each round it waits to be told which is next, if any, and under what stress. `stresses` has that of the first. */
  paced?: boolean;
  /** The lane will need another worker after this one, and may start it early. */
  isFollowed?: boolean;
  /** Added to the worker's environment. */
  env?: Record<string, string>;
}

/** The lock of a test that must run alone. */
export const EXCLUSIVE_LOCK = '-exclusive-';

export function unitsOf(batch: Batch): Unit[] {
  return (batch.rounds[0] ?? []).map((turn) => turn.unit);
}
