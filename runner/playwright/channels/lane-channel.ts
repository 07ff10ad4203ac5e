// Between Kiln and a lane, for the length of one batch.
import type { Attempt } from '../../../lib/results/attempt.js';
import type { RunError } from '../../../lib/results/result.js';
import type { Stress } from '../../../lib/stress/stress.js';
import { Channel } from './channel.js';
import type { Exposure } from './worker-channel.js';

export interface ToLane {
  /** Interrupt the batch, and take no other. */
  stop: null;
  /** Start no more rounds. */
  finishRound: null;
  /** In a paced batch: start this round next, and leave out any before it. */
  nextRound: { round: number; stress?: Stress };
}

export interface FromLane {
  attemptBegin: { testId: string; retry: number; repeatEachIndex: number };
  attemptEnd: { testId: string; attempt: Attempt; round: number; exposure?: Exposure };
  /** `round` is the last that the worker had begun. */
  error: { error: RunError; round: number };
  /** Playwright's debug log. */
  log: string;
  /** Why the batch has ended through no fault of a test. */
  lost: string;
  /** This Playwright has turned out not to allow it. */
  unsupported: 'reuse' | 'lanes';
}

export const toLane = new Channel<ToLane>('to lane');
export const fromLane = new Channel<FromLane>('from lane');

/** What a lane needs to run tests the way the stage would have. */
export interface Handover {
  cwd: string;
  /** Some configs read it. */
  argv: string[];
  configFile: string;
  /** Playwright's reading of the command line. */
  overrides: object;
  /** `config.metadata`, as global set-up left it. */
  metadata: object;
  env: NodeJS.ProcessEnv;
  /** What each project's setup projects added, by project index. `null` is a variable they removed. */
  projectEnv: Record<string, string | null>[];
  nextWorkerIndex: number;
  runBag?: string;
  /** See `loader-thread.ts`. */
  defersLoaderThread: boolean;
}

/** How a lane finds a test. */
export interface TestAddress {
  /** The file to load, and its source. They differ for a suite that is compiled beforehand. */
  file: string;
  source: string;
  playwrightId: string;
}

/** A batch, as a lane receives it. */
export interface LaneTask {
  handover: Handover;
  projectIndex: number;
  rounds: { repeatEachIndex: number; tests: TestAddress[] }[][];
  stresses?: Record<number, Stress>;
  paced?: boolean;
  wantsSpare: boolean;
  /** Added to the environment of this batch's workers. */
  env?: Record<string, string>;
  parallelIndex: number;
  /** The indexes of this batch's workers are `first`, `first + step`, and so on. */
  workerIndexes: { first: number; step: number };
  /** Where Playwright may keep and wipe what it likes. */
  scratchDir: string;
}
