import type { Attempt } from './attempt.js';
import type { RunError } from './result.js';
import type { TestRef } from './test-ref.js';

/** What `onEvent` receives, told apart by `type`. Later versions may add types. */
export type KilnEvent =
  /** The tests are known. In a burn-in, set-up is done too. */
  | { type: 'begin'; tests: TestRef[]; workers: number }
  | { type: 'attemptBegin'; test: TestRef; retry: number; repeatEachIndex: number }
  | { type: 'attemptEnd'; test: TestRef; attempt: Attempt }
  /** Of a burn-in or a search for races. `total` moves as tests stop early. */
  | ({ type: 'progress' } & Progress)
  /** Diagnosis only: what is tried next. */
  | { type: 'experiment'; test: TestRef; name: string }
  /** With `fix`: what is tried next. */
  | { type: 'repair'; test: TestRef; name: string }
  /** What Playwright, its reporters and global set-up printed. */
  | { type: 'output'; stream: 'stdout' | 'stderr'; text: string }
  | { type: 'notice'; message: string }
  | { type: 'error'; error: RunError }
  /** Always the last event. */
  | { type: 'end' };

export interface Progress {
  /** In runs. */
  done: number;
  total: number;
  /** Tests with a failure that counts against them. */
  failing: TestRef[];
  /** Absent until there is something to go by. */
  etaMs?: number;
  /** The runs are those of a search for races, whose total changes with what it finds. A burn-in then counts its repeats from 0. */
  searching?: true;
}
