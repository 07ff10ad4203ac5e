// What a diagnosis asks of the world. Processes are behind this, so that the reasoning can be tried on a simulation.

import type { Unit } from '../burn-in/plan.js';
import type { RaceLab } from '../races/lab.js';
import type { Attempt } from '../results/attempt.js';
import type { Stress } from '../stress/stress.js';

/** The least that can run by itself: one test, or a serial group. */
export interface Step extends Unit {
  /** Its place in the suite. */
  index: number;
  /** Equal for steps that Playwright never runs side by side. */
  unitIndex: number;
}

/** The circumstances in which the test under study runs. With none, it is the control. */
export interface Setup {
  after?: Step[];
  beside?: Step[];
  env?: Record<string, string>;
  stress?: Stress;
}

export interface Observation {
  /** Those of the test that passed or failed, in order. Only the last can be a failure, unless its copies ran too. */
  attempts: Attempt[];
  /** What its pages requested. */
  requests: string[];
  /** Under a race stress: the ids of the suspects that occurred. */
  suspects?: string[];
  /** Whether it opened a page. */
  hasPages?: boolean;
  /** The steps of `after` that failed, each of which cost the worker. */
  failedSteps: Step[];
}

export interface Lab {
  /** How many workers may run at once. */
  workers: number;
  /**
   * Runs `after`, and then in the same new worker the test, once for each of `rounds` or until it fails. With `beside`,
   * it does so again for as long as those steps have not all had their turn. Of a copy of the test, only the first
   * `safeRounds` runs in each worker count.
   * @throws {OutOfTime}
   */
  run(setup: Omit<Setup, 'stress'>, rounds: (Stress | undefined)[], safeRounds: number): Promise<Observation>;
  /** Lends a lab for races, with the longest delay to try. */
  searchRaces?<Found>(search: (lab: RaceLab, marginMs: number) => Promise<Found>): Promise<Found>;
  /** Tears down the servers and set-up, and starts them again. */
  restage(): Promise<void>;
  /** Says what is being tried, for a person who is waiting. */
  announce(name: string): void;
}
