import type { ChangedFile } from './changed-file.js';

export type Status = 'passed' | 'failed' | 'inconclusive' | 'error' | 'timedOut' | 'interrupted';

export const EXIT_CODES = {
  passed: 0,
  failed: 1,
  timedOut: 1,
  error: 2,
  inconclusive: 3,
  interrupted: 130,
} as const satisfies Record<Status, number>;

/** An error that belongs to no test. */
export interface RunError {
  message: string;
  /** Where it was thrown in the user's code, when that is known. `file` is relative to the config's folder. */
  location?: { file: string; line: number; column: number };
}

/** The command that a result is of. A merge has that of its shards, and `usage` is a command line that was refused. */
export type ResultKind =
  | 'run'
  | 'burn-in'
  | 'races'
  | 'diagnose'
  | 'reproduce'
  | 'fixtures'
  | 'list'
  | 'shards'
  | 'timings'
  | 'flaky'
  | 'import'
  | 'report'
  | 'quarantine'
  | 'usage';

export type StoppedBy = 'budget' | 'maxFailures';

/** What every call resolves with. Plain JSON: `--json` prints exactly this. */
export interface Result<Test, Kind extends ResultKind = ResultKind> {
  schemaVersion: 1;
  kind: Kind;
  status: Status;
  /** True only for `passed`. */
  ok: boolean;
  exitCode: number;
  durationMs: number;
  /** One entry per test and project. Repeats and retries sit inside it. */
  tests: Test[];
  errors: RunError[];
  /** Things worth one line to a person, such as the browser that Kiln picked. */
  notices: string[];
  /** Why tests may be missing from the selection. With any, a call is at best `inconclusive`. They are notices too. */
  doubts?: string[];
  /** Under `changed`: the ref that was compared with. */
  changedSince?: string;
  /** Under `affected`: every changed file, and which tests run it. */
  changedFiles?: ChangedFile[];
  /** For one shard of several. `plan` is the same on all that belong together. */
  shard?: { current: number; total: number; plan?: string };
}

/** What a call knows about itself, apart from its tests. */
export interface CallState {
  durationMs: number;
  errors: RunError[];
  notices: string[];
  doubts?: string[];
  changedFiles?: ChangedFile[];
  cutShort?: 'interrupted' | 'timedOut';
}

/** `statusOfTests` stands only if nothing happened to the run as a whole. */
export function toResult<Test, Kind extends ResultKind>(
  kind: Kind,
  tests: Test[],
  statusOfTests: Status,
  callState: CallState,
): Result<Test, Kind> {
  const { durationMs, errors, notices, doubts = [], changedFiles, cutShort } = callState;
  const isDoubtful = statusOfTests === 'passed' && doubts.length > 0;
  const status = cutShort ?? (errors.length > 0 ? 'error' : isDoubtful ? 'inconclusive' : statusOfTests);
  return {
    schemaVersion: 1,
    kind,
    status,
    ok: status === 'passed',
    exitCode: EXIT_CODES[status],
    durationMs,
    tests,
    errors,
    notices: [...new Set([...notices, ...doubts])],
    ...(doubts.length > 0 && { doubts }),
    ...(changedFiles && { changedFiles }),
  };
}

export function withStatus<Made extends Result<unknown>>(result: Made, status: Status): Made {
  return { ...result, status, ok: status === 'passed', exitCode: EXIT_CODES[status] };
}

/** For an error that comes after the result was made. */
export function withError<Made extends Result<unknown>>(result: Made, error: RunError): Made {
  const wasCutShort = result.status === 'interrupted' || result.status === 'timedOut';
  return withStatus({ ...result, errors: [...result.errors, error] }, wasCutShort ? result.status : 'error');
}
