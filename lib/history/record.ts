// The stored form of one run or burn-in. Tests are arrays, because a history has millions of them.

import { type Attempt, failureOf, isFailure, ranToEnd, type TestError } from '../results/attempt.js';
import type { BurnInTest } from '../results/burn-in-result.js';
import { errorSignature } from '../results/error-signature.js';
import type { Race, RaceTest } from '../results/race-result.js';
import { outcomeOf, type SuiteTest, type TestRecord } from '../results/suite-result.js';
import type { TestRef } from '../results/test-ref.js';
import { mask } from '../secrets/mask.js';
import { addCounts } from '../statistics/counts.js';
import { kindOf, type Thing } from '../stress/thing.js';
import { digest } from '../text/digest.js';

export const HISTORY_VERSION = 1;

/** In a burn-in, `passed` is no failure seen, and `failed` is broken. */
export type RowResult = 'passed' | 'failed' | 'flaky';

/** `lostMs` went on failed attempts that were retried. `error` is the signature of the first failure. */
export type RecordRow = [
  id: string,
  line: number,
  titlePath: string[],
  result: RowResult,
  attempts: number,
  failures: number,
  durationMs: number,
  lostMs?: number,
  error?: string,
];

export interface Revision {
  commit?: string;
  branch?: string;
  /** Absent when it is not known. */
  dirty?: boolean;
}

export interface HistoryRecord extends Revision {
  version: typeof HISTORY_VERSION;
  id: string;
  /** The same for a run that Kiln recorded and for a report of that run. An imported record has it as its `id` too. */
  fingerprint?: string;
  kind: 'run' | 'burn-in';
  startedAt: string;
  /** Of an imported report, which may be the merge of others. */
  endedAt?: string;
  /** Of an imported report that may list failures alone. It cannot show that a test never passes. */
  hidesPasses?: true;
  /** `hooksMs` and `workerMs` are the most that one worker spent on the file's `beforeAll` and on worker fixtures. */
  files: { project: string; file: string; hooksMs?: number; workerMs?: number; tests: RecordRow[] }[];
  /** By the id of their test. A search for races is stored as a burn-in. */
  races?: Record<string, RecordedRace[]>;
  /** Of a search for races: the longest delay that it tried, under which its `passed` tests held. */
  marginMs?: number;
}

export interface RecordedRace extends Thing {
  delayMs: number;
  marginMs: number;
}

export type Contents = Pick<HistoryRecord, 'kind' | 'files' | 'fingerprint' | 'races' | 'marginMs'>;

/** Tests that were skipped or never ran say nothing, and are left out. */
export function contentsOfRun(records: TestRecord[]): Contents {
  return contentsOfSuite(
    records.map((record) => ({ ...record.test, outcome: outcomeOf(record), attempts: record.attempts })),
  );
}

export function contentsOfSuite(tests: SuiteTest[]): Contents {
  const starts: string[] = [];
  const attemptsById = new Map(tests.map(({ id, attempts }) => [id, attempts]));
  const rows = tests.flatMap((test): [TestRef, RecordRow][] => {
    const { outcome } = test;
    if (outcome === 'skipped' || outcome === 'didNotRun') return [];
    const attempts = test.attempts.filter(ranToEnd);
    const failures = attempts.filter(isFailure);
    const retried = failures.filter((failure) =>
      attempts.some(
        ({ repeatEachIndex, retry }) => repeatEachIndex === failure.repeatEachIndex && retry > failure.retry,
      ),
    );
    for (const { startTime } of attempts) starts.push(`${test.id} ${startTime}`);
    const row: RecordRow = [
      test.id,
      test.line,
      test.titlePath,
      outcome,
      attempts.length,
      failures.length,
      durationOf(attempts),
    ];
    if (failures[0]) row.push(durationOf(retried), signatureOf(failureOf(failures[0])));
    return [[test, row]];
  });
  return {
    kind: 'run',
    files: byFile(rows).map((entry) => ({
      ...entry,
      ...setUpCosts(entry.tests.flatMap(([id]) => attemptsById.get(id) ?? [])),
    })),
    fingerprint: digest(starts.sort().join()),
  };
}

export function contentsOfBurnIn(tests: BurnInTest[]): Contents {
  const rows = tests.flatMap((test): [TestRef, RecordRow][] => {
    const { verdict, runs, failures, failureGroups } = test;
    if (runs === 0 || test.unexplainedFailures > 0 || test.repeatable === false || test.cause) return [];
    const result = verdict === 'flaky' ? 'flaky' : verdict === 'broken' ? 'failed' : 'passed';
    const row: RecordRow = [test.id, test.line, test.titlePath, result, runs, failures, test.meanDurationMs * runs];
    if (failureGroups[0]) row.push(0, signatureOf(failureGroups[0].error));
    return [[test, row]];
  });
  return { kind: 'burn-in', files: byFile(rows), ...racesOf(tests) };
}

/** A race counts with the runs of its proof. Other delayed runs were only a way there. */
export function contentsOfRaces(tests: RaceTest[], marginMs: number): Contents {
  const rows = tests.flatMap((test): [TestRef, RecordRow][] => {
    const { verdict, failureGroups } = test;
    if (verdict === 'skipped' || verdict === 'inconclusive' || test.cause) return [];
    const { runs, failures } = addCounts(test.undelayed, ...test.races.map(({ delayed }) => delayed));
    const result = verdict === 'held' ? 'passed' : verdict === 'broken' ? 'failed' : 'flaky';
    const row: RecordRow = [
      test.id,
      test.line,
      test.titlePath,
      result,
      runs,
      failures,
      Math.round((test.durationMs * runs) / test.runs),
    ];
    if (failureGroups[0]) row.push(0, signatureOf(failureGroups[0].error));
    return [[test, row]];
  });
  return { kind: 'burn-in', files: byFile(rows), marginMs, ...racesOf(tests) };
}

/** Those of a record that this version can replay, by test. */
export function recordedRaces({ races }: HistoryRecord): [id: string, races: RecordedRace[]][] {
  const isRace = (race: RecordedRace): boolean => kindOf(`${race?.kind}`) !== undefined && race.delayMs > 0;
  return Object.entries(races ?? {}).map(([id, some]) => [id, Array.isArray(some) ? some.filter(isRace) : []]);
}

function racesOf(tests: { id: string; races?: Race[] }[]): Pick<Contents, 'races'> {
  const entries = tests.flatMap(({ id, races = [] }) => {
    const recorded = races.map(({ kind, late, delayMs, marginMs }) => ({
      kind,
      name: mask(late.name),
      delayMs,
      marginMs,
    }));
    return recorded.length > 0 ? [[id, recorded]] : [];
  });
  return entries.length > 0 ? { races: Object.fromEntries(entries) } : {};
}

/** Written out by hand, since a schema library takes seconds over a million rows. */
export function isHistoryRecord(value: unknown): value is HistoryRecord {
  const { version, id, kind, startedAt, files }: Record<string, unknown> = Object(value);
  const isFile = ({ project, file, tests }: Record<string, unknown>): boolean =>
    typeof project === 'string' && typeof file === 'string' && Array.isArray(tests) && tests.every(isRow);
  return (
    version === HISTORY_VERSION &&
    typeof id === 'string' &&
    (kind === 'run' || kind === 'burn-in') &&
    typeof startedAt === 'string' &&
    !Number.isNaN(Date.parse(startedAt)) &&
    Array.isArray(files) &&
    files.every((file) => isFile(Object(file)))
  );
}

function isRow(row: unknown): boolean {
  if (!Array.isArray(row)) return false;
  const [id, line, titlePath, result, attempts, failures, durationMs, lostMs = 0, error = '']: unknown[] = row;
  const isCount = (value: unknown): value is number => typeof value === 'number' && value >= 0;
  return (
    typeof id === 'string' &&
    typeof error === 'string' &&
    Array.isArray(titlePath) &&
    titlePath.every((title) => typeof title === 'string') &&
    (result === 'passed' || result === 'failed' || result === 'flaky') &&
    isCount(line) &&
    isCount(attempts) &&
    isCount(failures) &&
    isCount(durationMs) &&
    isCount(lostMs) &&
    failures <= attempts
  );
}

function byFile(rows: [TestRef, RecordRow][]): HistoryRecord['files'] {
  const files = new Map<string, HistoryRecord['files'][number]>();
  for (const [{ project, file }, row] of rows) {
    const key = JSON.stringify([project, file]);
    files.set(key, files.get(key) ?? { project, file, tests: [] });
    files.get(key)?.tests.push(row);
  }
  return [...files.values()];
}

function setUpCosts(attempts: Attempt[]): { hooksMs?: number; workerMs?: number } {
  const most = (field: 'hooksMs' | 'workerMs'): number => {
    const byWorker = new Map<number, number>();
    for (const attempt of attempts)
      byWorker.set(attempt.workerIndex, (byWorker.get(attempt.workerIndex) ?? 0) + (attempt[field] ?? 0));
    return Math.max(0, ...byWorker.values());
  };
  const [hooksMs, workerMs] = [most('hooksMs'), most('workerMs')];
  return { ...(hooksMs > 0 && { hooksMs }), ...(workerMs > 0 && { workerMs }) };
}

function durationOf(attempts: Attempt[]): number {
  return Math.round(attempts.reduce((total, attempt) => total + attempt.durationMs, 0));
}

function signatureOf(error: TestError): string {
  return errorSignature({ ...error, message: mask(error.message) });
}
