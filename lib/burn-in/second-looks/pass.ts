// What a second look can ask for, and what it gets back.
import type { BurnInTest } from '../../results/burn-in-result.js';
import type { Unit } from '../plan.js';

/** One go of the scheduler over some units, with a ledger of its own. */
export interface Pass {
  units: Unit[];
  /** For a check, which is plain and reports no progress. Left out, the pass has the burn-in's claim. */
  runs?: number;
  /** The servers and set-up are torn down and started again first. */
  isOnNewStage?: boolean;
  /** On one lane. */
  isAlone?: boolean;
  /** All runs follow each other in one worker, up to its first failure. */
  inOneWorker?: boolean;
  /** Every run has a new worker. */
  isFresh?: boolean;
  /** No test stops at its first sign of a flake. */
  isExact?: boolean;
  /** A new stage takes over whenever one has this age. */
  stageLife?: Age;
}

/** Of a stage, from its first attempt. */
export interface Age {
  attempts: number;
  ms: number;
}

/** An attempt that passed or failed. Times are those of `Date.now()`. */
export interface Mark {
  testId: string;
  failed: boolean;
  startMs: number;
  endMs: number;
  worker: number;
  /** How many new stages the pass had had. */
  stage: number;
}

export interface PassResult {
  tests: BurnInTest[];
  /** In the order in which they ended. */
  marks: Mark[];
}

/** A burn-in that has been stopped gives passes with no runs, which prove nothing. */
export interface Repeater {
  repeat(pass: Pass): Promise<PassResult>;
  hasWebServer: boolean;
}

export function unitWith(units: Unit[], testId: string): Unit | undefined {
  return units.find(({ tests }) => tests.some(({ id }) => id === testId));
}

export function marksOf({ marks }: PassResult, testId: string): Mark[] {
  return marks.filter((mark) => mark.testId === testId);
}

export function passedAll({ tests }: PassResult, testId: string): boolean {
  return tests.some(({ id, verdict }) => id === testId && verdict === 'stable');
}

/** It has passed after a failure, with no new stage between. */
export function hasRecovered(marks: Mark[]): boolean {
  const failures = marks.filter(({ failed }) => failed);
  return marks.some(
    ({ failed, stage, startMs }) => !failed && failures.some((each) => each.stage === stage && each.endMs <= startMs),
  );
}
