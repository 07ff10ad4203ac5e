// What a run's attempts tell of each failure in it.
import type { Reported } from '../experiments/reported.js';
import { type Attempt, failureOf, isFailure, ranToEnd, type TestError } from '../results/attempt.js';
import type { TestRef } from '../results/test-ref.js';

export interface ReportedTest {
  test: Pick<TestRef, 'id' | 'file' | 'titlePath'>;
  attempts: Attempt[];
}

export interface ReportedFailure extends Reported, Pick<ReportedTest, 'test'> {
  /** The path of its trace, on the machine that wrote the report. */
  trace?: string;
}

/** The first failure of each test that has one. All are of one run on one machine, so that their workers can be told apart. */
export function failuresIn(tests: ReportedTest[]): ReportedFailure[] {
  const spans = tests
    .flatMap(({ test, attempts }) => attempts.filter(ranToEnd).map((attempt) => ({ id: test.id, ...spanOf(attempt) })))
    .sort((a, b) => a.fromMs - b.fromMs);
  return tests.flatMap(({ test, attempts }) => {
    const attempt = attempts.find(isFailure);
    if (!attempt) return [];
    const own = spanOf(attempt);
    const others = own.worker < 0 ? [] : spans.filter(({ id }) => id !== test.id);
    const before = others.filter(({ worker, fromMs }) => worker === own.worker && fromMs <= own.fromMs);
    const beside = others.filter(
      ({ worker, fromMs, toMs }) => worker !== own.worker && fromMs < own.toMs && toMs > own.fromMs,
    );
    return {
      test,
      error: failureOf(attempt),
      startedAt: attempt.startTime,
      before: before.map(({ id }) => id),
      beside: beside.map(({ id }) => id),
      requests: [],
      trace: attempt.attachments.find(({ name }) => name === 'trace')?.path,
    };
  });
}

/** An edit since the report may have moved the line. Its error quotes it, so the nearest line with that text is taken. */
export function atTodaysLine(error: TestError, text: string | undefined): TestError {
  const { location, message, snippet = '' } = error;
  const quoted = /^\s*> *\d+ \| (.*\S)/m.exec(`${snippet}\n${message}`)?.[1]?.trim();
  if (!location || !quoted || !text) return error;
  const [line = location.line] = text
    .split('\n')
    .flatMap((each, at) => (each.trim() === quoted ? [at + 1] : []))
    .sort((a, b) => Math.abs(a - location.line) - Math.abs(b - location.line));
  return { ...error, location: { ...location, line } };
}

function spanOf({ workerIndex, startTime, durationMs }: Attempt): { worker: number; fromMs: number; toMs: number } {
  const fromMs = Date.parse(startTime);
  return { worker: workerIndex, fromMs, toMs: fromMs + durationMs };
}
