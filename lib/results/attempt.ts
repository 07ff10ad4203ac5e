import type { Stress } from '../stress/stress.js';

export type AttemptStatus = 'passed' | 'failed' | 'timedOut' | 'skipped' | 'interrupted';

/** An error from a test, without terminal colours. */
export interface TestError {
  message: string;
  stack?: string;
  /** `file` is relative to the config's folder. */
  location?: { file: string; line: number; column: number };
  snippet?: string;
}

export interface Attachment {
  name: string;
  contentType: string;
  /** Absolute. */
  path?: string;
  /** Base64, for an attachment that is not a file. Left out above 1 MB. */
  body?: string;
}

/** One execution of a test. */
export interface Attempt {
  status: AttemptStatus;
  /** `failed` under `test.fail()`, `skipped` under `test.skip()`. */
  expectedStatus: AttemptStatus;
  retry: number;
  repeatEachIndex: number;
  /** -1 when no worker ran it. */
  workerIndex: number;
  parallelIndex: number;
  /** ISO 8601. */
  startTime: string;
  durationMs: number;
  /** What `durationMs` leaves out: `beforeAll` and `afterAll` hooks, and worker fixtures. Absent where there was none. */
  hooksMs?: number;
  workerMs?: number;
  /** What Kiln did to its pages, if anything. */
  stress?: Stress;
  errors: TestError[];
  attachments: Attachment[];
  /** The last 64,000 characters of each stream. */
  stdout: string;
  stderr: string;
}

/** The failures of one test that share an error. */
export interface FailureGroup {
  count: number;
  error: TestError;
  /** The first of them, with its artifacts and output. */
  attempt: Attempt;
}

export type Mark = 'pass' | 'fail' | 'skip' | 'didNotRun';

/** What an attempt says about its test. */
export function markOf({ status, expectedStatus }: Pick<Attempt, 'status' | 'expectedStatus'>): Mark {
  if (status === 'interrupted') return 'didNotRun';
  // Playwright also says "skipped" of a test that a failed `beforeAll` or serial predecessor kept from running.
  if (status === 'skipped') return expectedStatus === 'skipped' ? 'skip' : 'didNotRun';
  return status === expectedStatus ? 'pass' : 'fail';
}

export function isFailure(attempt: Attempt): boolean {
  return markOf(attempt) === 'fail';
}

/** It passed or failed, and so is evidence. */
export function ranToEnd(attempt: Attempt): boolean {
  return markOf(attempt) === 'pass' || isFailure(attempt);
}

/** Why an attempt counts as a failure. A test that passes under `test.fail()` has no error of its own. */
export function failureOf(attempt: Attempt): TestError {
  const [first, ...rest] = attempt.errors;
  if (!first) return { message: `Expected to fail, but ${attempt.status}.` };
  // A timeout is reported bare, and the next error says where the test was waiting.
  const waiting = first.location ? undefined : rest.find((error) => error.location);
  return waiting ?? first;
}
