// Between a run or a lane and its Playwright workers.

import type { ScriptRun, ServedScript } from '../../../lib/coverage/ran.js';
import type { FixtureSample } from '../../../lib/fixtures/sample.js';
import type { PinsUsed } from '../../../lib/stress/pins.js';
import type { Stress } from '../../../lib/stress/stress.js';
import type { Trace } from '../../../lib/stress/trace.js';
import { Channel } from './channel.js';

export interface ToWorker {
  /** Before Playwright's first message. */
  briefing: Briefing;
}

export interface FromWorker {
  /** Just before an attempt ends. */
  exposure: Exposure;
  /** When its timeout is due, if it has one. */
  deadline: { inMs?: number; timeoutMs?: number };
  /** What got SIGKILL, such as `a browser`. */
  killed: string;
  fixture: FixtureSample;
  script: ServedScript;
  /** Of an attempt that ended as it should. `testId` is Playwright's. */
  covered: { testId: string; ms: number; isSkipped: boolean; scripts: ScriptRun[] };
}

export const toWorker = new Channel<ToWorker>('to worker');
export const fromWorker = new Channel<FromWorker>('from worker');

export interface Briefing {
  /** Packed. */
  runBag?: string;
  /** See `loader-thread.ts`. */
  defersLoaderThread?: boolean;
  profile?: boolean;
  coverage?: boolean;
  /** Its groups may come with a stress, and its environment with pins. */
  stressed?: { configDir: string };
}

/** What the pages of an attempt did. */
export interface Exposure {
  /** The one that took hold. */
  stress?: Stress;
  /** Under a delay, or if it was watched. */
  trace?: Trace;
  pinsUsed?: PinsUsed;
  /** The attempt failed and its worker goes on, since the runner was told to expect that. */
  keptWorker?: boolean;
}
