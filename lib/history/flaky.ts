import type { Result } from '../results/result.js';
import type { TestRef } from '../results/test-ref.js';
import { failureRate, rateAtAnyStop } from '../statistics/binomial.js';
import type { Appearance, History, TestHistory } from './test-history.js';

export interface FlakyTest extends TestRef {
  /** `broken`: it fails every time, or has lately. */
  verdict: 'flaky' | 'broken';
  /** It has an entry in the quarantine list that has not expired. */
  quarantined: boolean;
  /** Suite runs, and in how many it passed only on retry or failed outright. */
  runs: number;
  retryPasses: number;
  failures: number;
  /** The clean commits on which one run passed it and another failed it. */
  mixedCommits: number;
  burnInRuns: number;
  burnInFailures: number;
  /** Flakes over all runs, with a 95% interval, which is wider if burn-ins that may have stopped early are among them. A failure that a change may explain is no flake. */
  flakeRate: { value: number; low: number; high: number };
  /** On failed attempts that were retried. */
  timeLostMs: number;
  /** The signature of its commonest error. */
  commonestError: string;
  /** When it last failed an attempt, in ISO 8601. */
  lastSeen: string;
  /** Its last 50 runs and burn-ins, oldest first: `.` passed, `R` passed on retry or was flaky, `F` failed. */
  strip: string;
}

export interface FlakyResult extends Result<FlakyTest, 'flaky'> {
  /** How many runs and burn-ins were counted, and how many more were left out as outages. */
  runs: number;
  outages: number;
  /** For each day in UTC that had a suite run, oldest first. */
  trend: { day: string; runs: number; retryPasses: number }[];
}

const STRIP_LENGTH = 50;
const SYMBOLS = { passed: '.', flaky: 'R', failed: 'F' };
const FAILURES_IN_A_ROW = 3;

/** By the low end of the interval, so that 9 flakes in 100 runs come before 1 in 2. Broken tests come last. */
export function rankFlaky(history: History, isQuarantined: (test: TestRef) => boolean): FlakyTest[] {
  return [...history.tests.values()]
    .filter(({ sightings }) => sightings.some(({ failures }) => failures > 0))
    .flatMap((test) => assess(test, isQuarantined(test.test)) ?? [])
    .sort(
      (a, b) =>
        Number(a.verdict === 'broken') - Number(b.verdict === 'broken') ||
        b.flakeRate.low - a.flakeRate.low ||
        (a.id < b.id ? -1 : 1),
    );
}

export function trendOf({ suiteRuns }: History): FlakyResult['trend'] {
  const days = new Map<string, FlakyResult['trend'][number]>();
  for (const run of suiteRuns.toSorted((a, b) => a.startedAt - b.startedAt)) {
    const day = new Date(run.startedAt).toISOString().slice(0, 10);
    const { runs = 0, retryPasses = 0 } = days.get(day) ?? {};
    days.set(day, { day, runs: runs + 1, retryPasses: retryPasses + run.retryPasses });
  }
  return [...days.values()];
}

/**
 * Its latest runs never passed, and no run of the same clean commits did. One broken burn-in is as good as several runs,
 * but one run is not.
 */
export function isBroken(sightings: Appearance[]): boolean {
  const last = sightings.at(-1);
  const latest = sightings.slice(
    last?.run.kind === 'burn-in' && last.failures >= FAILURES_IN_A_ROW ? -1 : -FAILURES_IN_A_ROW,
  );
  const passing = passingCommits(sightings);
  return (
    (latest.length > 1 || last?.run.kind === 'burn-in') &&
    latest.every(
      ({ run, attempts, failures }) => failures === attempts && !run.hidesPasses && !passing.has(run.cleanCommit),
    )
  );
}

function assess({ test, sightings }: TestHistory, quarantined: boolean): FlakyTest | undefined {
  const runs = sightings.filter(({ run }) => run.kind === 'run');
  const burnIns = sightings.filter(({ run }) => run.kind === 'burn-in');
  const retryPasses = runs.filter(({ result }) => result === 'flaky').length;
  const failed = runs.filter(({ result }) => result === 'failed');
  const passing = passingCommits(sightings);
  const mixed = failed.filter(({ run }) => passing.has(run.cleanCommit));
  // Under `repeatEach`, one run can hold both a pass and a failure.
  const unsteady = failed.filter((sighting) => sighting.failures < sighting.attempts || mixed.includes(sighting));
  const flakes =
    retryPasses +
    unsteady.length +
    sum(
      burnIns.filter(({ result }) => result === 'flaky'),
      'failures',
    );
  const broken = isBroken(sightings);
  if (flakes === 0 && !broken) return undefined;

  const trials = runs.length + sum(burnIns, 'attempts');
  const failing = sightings.filter(({ failures }) => failures > 0);
  return {
    ...test,
    verdict: broken ? 'broken' : 'flaky',
    quarantined,
    runs: runs.length,
    retryPasses,
    failures: failed.length,
    mixedCommits: new Set(mixed.map(({ run }) => run.cleanCommit)).size,
    burnInRuns: sum(burnIns, 'attempts'),
    burnInFailures: sum(burnIns, 'failures'),
    flakeRate: { value: flakes / trials, ...(burnIns.length > 0 ? rateAtAnyStop : failureRate)(flakes, trials, 0.95) },
    timeLostMs: sum(runs, 'lostMs'),
    commonestError: commonest(failing.map(({ error = '' }) => error)),
    lastSeen: new Date(failing.at(-1)?.run.startedAt ?? 0).toISOString(),
    strip: sightings
      .slice(-STRIP_LENGTH)
      .map(({ result }) => SYMBOLS[result])
      .join(''),
  };
}

function passingCommits(sightings: Appearance[]): Set<string | undefined> {
  return new Set(sightings.flatMap(({ run, result }) => (result === 'failed' ? [] : (run.cleanCommit ?? []))));
}

function sum(sightings: Appearance[], field: 'attempts' | 'failures' | 'lostMs'): number {
  return sightings.reduce((total, sighting) => total + sighting[field], 0);
}

function commonest(values: string[]): string {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? '';
}
