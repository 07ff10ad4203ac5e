import { type Attempt, markOf } from './attempt.js';
import { type CallState, type Result, toResult } from './result.js';
import { refOf, type TestRef } from './test-ref.js';

/** `flaky`: it failed, then passed on a retry. */
export type Outcome = 'passed' | 'failed' | 'flaky' | 'skipped' | 'didNotRun';

/** What puts a test in quarantine: an entry, a `.flaky.spec.` file, `@flaky`, a `flaky` annotation, or its serial group. */
export type QuarantineCause = 'list' | 'file' | 'tag' | 'annotation' | 'group';

export interface SuiteTest extends TestRef {
  outcome: Outcome;
  /** Its outcome is reported, and cannot fail the run. */
  quarantined: boolean;
  attempts: Attempt[];
}

export interface SuiteResult extends Result<SuiteTest, 'run' | 'fixtures'> {
  counts: Record<Outcome, number>;
}

export interface ListedTest extends TestRef {
  /** Of a Gherkin outline: the row of examples that it is made of. */
  row?: string;
  tags: string[];
  /** Declared with `test.skip` or `test.fixme`. */
  skipped: boolean;
  /** A setup or teardown test: another project depends on its project. */
  dependency: boolean;
  quarantined: boolean;
  quarantinedBy?: QuarantineCause;
  /** The same for the members of a serial group. */
  serialGroup?: string;
}

export type ListResult = Result<ListedTest, 'list' | 'shards'>;

/** A test that a run set out to execute `repeats` times, and what came of it. */
export interface TestRecord {
  test: ListedTest;
  repeats: number;
  attempts: Attempt[];
}

/** `playwrightFailed` carries what only Playwright knows: `failOnFlakyTests`, and a reporter that fails the run. */
export function toSuiteResult(records: TestRecord[], playwrightFailed: boolean, callState: CallState): SuiteResult {
  const tests = records.map(
    (record): SuiteTest => ({
      ...refOf(record.test),
      outcome: outcomeOf(record),
      quarantined: record.test.quarantined,
      attempts: record.attempts,
    }),
  );
  return fromSuiteTests(tests, playwrightFailed, callState);
}

export function fromSuiteTests(tests: SuiteTest[], playwrightFailed: boolean, callState: CallState): SuiteResult {
  const counts = { passed: 0, failed: 0, flaky: 0, skipped: 0, didNotRun: 0 };
  for (const test of tests) counts[test.outcome]++;
  const failed =
    playwrightFailed ||
    tests.some(({ outcome, quarantined }) => !quarantined && (outcome === 'failed' || outcome === 'didNotRun'));
  return { ...toResult('run', tests, failed ? 'failed' : 'passed', callState), counts };
}

const WORST_FIRST: Outcome[] = ['failed', 'didNotRun', 'flaky', 'passed'];

/** Repeats are not retries: each is judged alone, and the worst one stands. */
export function outcomeOf({ test, repeats, attempts }: TestRecord): Outcome {
  const byRepeat = new Map<number, Attempt[]>();
  for (const attempt of attempts) {
    byRepeat.set(attempt.repeatEachIndex, [...(byRepeat.get(attempt.repeatEachIndex) ?? []), attempt]);
  }
  const outcomes = new Set([...byRepeat.values()].map(outcomeOfRepeat));
  if (byRepeat.size < repeats && !test.skipped) outcomes.add('didNotRun');
  return worstOutcome([...outcomes]);
}

export function worstOutcome(outcomes: Outcome[]): Outcome {
  return WORST_FIRST.find((outcome) => outcomes.includes(outcome)) ?? 'skipped';
}

// `retry > 0` proves nothing: a serial group is retried whole, healthy members included.
function outcomeOfRepeat(attempts: Attempt[]): Outcome {
  const marks = attempts.map(markOf);
  const last = marks.findLast((mark) => mark === 'pass' || mark === 'fail');
  if (last === 'fail') return 'failed';
  if (last === 'pass') return marks.includes('fail') ? 'flaky' : 'passed';
  return marks.includes('skip') ? 'skipped' : 'didNotRun';
}
