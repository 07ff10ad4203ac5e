import type { CallState } from '../results/result.js';
import {
  fromSuiteTests,
  type Outcome,
  type SuiteResult,
  type SuiteTest,
  worstOutcome,
} from '../results/suite-result.js';
import type { Bundle } from './bundle.js';
import { type Coverage, groupsOf } from './coverage.js';
import { cameAfter, isNarrower, isRerunOf, isSameShard, seriesOf } from './reruns.js';

/** What one bundle has of one test. */
export interface TestInBundle<Test> {
  bundle: Bundle;
  test: Test;
}

/** A rerun is laid over the earlier try, as a retry. Tries side by side, such as of a setup test, give their worst outcome. */
export function mergeRuns(
  results: { bundle: Bundle; result: SuiteResult }[],
  { bundles, replaced }: Coverage,
  callState: CallState,
): SuiteResult {
  const narrower = new Set(bundles.filter((bundle) => isNarrower(bundle, bundles)));
  const retries = (later: Bundle, earlier: Bundle): boolean => {
    if (isSameShard(later, earlier)) return isRerunOf(later, earlier);
    return seriesOf(later) !== seriesOf(earlier) && narrower.has(later) && cameAfter(later, earlier);
  };
  const tests = partsByTest(results).map((parts): SuiteTest => {
    let tries: TestInBundle<SuiteTest>[] = [];
    for (const part of parts) {
      const under = tries.filter(({ bundle }) => retries(part.bundle, bundle));
      const isAmbiguous = under.some((a) => under.some((b) => a !== b && isSameShard(a.bundle, b.bundle)));
      const covered = isAmbiguous ? [] : under;
      const [first, ...rest] = covered.map(({ test }) => test);
      const test = first ? layOver(sideBySide(first, rest), part.test) : part.test;
      tries = [...tries.filter((each) => !covered.includes(each)), { bundle: part.bundle, test }];
    }
    const [first = parts[0].test, ...rest] = tries.map(({ test }) => test);
    return sideBySide(first, rest);
  });
  // `failOnFlakyTests` or a reporter can fail a shard in which no test failed.
  const failedItself = ({ bundle, result }: (typeof results)[number]): boolean =>
    !replaced.has(bundle) &&
    result.status === 'failed' &&
    fromSuiteTests(result.tests, false, { durationMs: 0, errors: [], notices: [] }).ok;
  const isTooFlaky =
    bundles.some(({ failsOnFlaky }) => failsOnFlaky) &&
    tests.some(({ outcome, quarantined }) => outcome === 'flaky' && !quarantined);
  return fromSuiteTests(tests, isTooFlaky || results.some(failedItself), callState);
}

/** The same test under two configs, or on two platforms, is two tests, and each says which it is. */
export function partsByTest<Test extends { id: string }>(
  results: { bundle: Bundle; result: { tests: Test[] } }[],
): [TestInBundle<Test>, ...TestInBundle<Test>[]][] {
  const isMixed = new Set(results.map(({ bundle }) => bundle.selection?.setting)).size > 1;
  const parts = results.flatMap(({ bundle, result }) => {
    const setting = isMixed && bundle.selection?.setting;
    return result.tests.map((test) => ({ bundle, test: setting ? { ...test, setting } : test }));
  });
  return groupsOf(parts, ({ bundle, test }) => `${test.id} ${bundle.selection?.setting}`);
}

export function sideBySide(first: SuiteTest, rest: SuiteTest[]): SuiteTest {
  const all = [first, ...rest];
  return {
    ...first,
    quarantined: all.every(({ quarantined }) => quarantined),
    outcome: worstOutcome(all.map(({ outcome }) => outcome)),
    attempts: all.flatMap(({ attempts }) => attempts),
  };
}

function layOver(earlier: SuiteTest, later: SuiteTest): SuiteTest {
  const firstRetry = Math.max(-1, ...earlier.attempts.map(({ retry }) => retry)) + 1;
  const retried = later.attempts.map((attempt) => ({ ...attempt, retry: attempt.retry + firstRetry }));
  return {
    ...later,
    outcome: outcomeAfter(earlier.outcome, later.outcome),
    attempts: [...earlier.attempts, ...retried],
  };
}

function outcomeAfter(earlier: Outcome, later: Outcome): Outcome {
  const hadFailed = earlier === 'failed' || earlier === 'flaky';
  if (later === 'passed') return hadFailed ? 'flaky' : 'passed';
  if (later === 'skipped') return earlier === 'didNotRun' ? later : earlier;
  return later === 'didNotRun' && earlier === 'failed' ? earlier : later;
}
