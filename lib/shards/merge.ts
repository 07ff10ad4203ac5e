import { claimFor } from '../burn-in/claim.js';
import { FailurePile } from '../burn-in/failure-pile.js';
import { ratesOf } from '../burn-in/rates.js';
import { isRuledOut } from '../races/gate.js';
import { type BurnInResult, type BurnInTest, toBurnInResult, type Verdict } from '../results/burn-in-result.js';
import type { Judged } from '../results/judged.js';
import {
  blocks,
  isUndecided,
  RACE_VERDICTS,
  type RaceResult,
  type RaceTest,
  toRaceResult,
} from '../results/race-result.js';
import type { CallState } from '../results/result.js';
import type { SuiteResult } from '../results/suite-result.js';
import { addCounts } from '../statistics/counts.js';
import type { Bundle } from './bundle.js';
import { type Coverage, groupsOf } from './coverage.js';
import { mergeRuns, partsByTest } from './merge-runs.js';

/** The bundles are all of one kind. */
export function mergeResults(coverage: Coverage, callState: CallState): Judged {
  const having = <Made extends Judged>(is: (result: Judged) => result is Made): Delivered<Made>[] =>
    coverage.bundles.flatMap((bundle) =>
      bundle.result && is(bundle.result) ? [{ bundle, result: bundle.result }] : [],
    );
  // A try that was run again says nothing any more, but for the failures that it saw.
  const standing = <Test, Made extends { tests: Test[] }>(
    all: Delivered<Made>[],
    isFailing: (test: Test) => boolean,
  ): Delivered<Made>[] =>
    all.map(({ bundle, result }) => ({
      bundle,
      result: coverage.replaced.has(bundle)
        ? { ...result, stoppedBy: undefined, tests: result.tests.filter(isFailing) }
        : result,
    }));
  const burnIns = standing(
    having((result) => result.kind === 'burn-in'),
    ({ failures }: BurnInTest) => failures > 0,
  );
  if (burnIns.length > 0) return mergeBurnIns(burnIns, callState);
  const searches = standing(
    having((result) => result.kind === 'races'),
    isRuledOut,
  );
  if (searches.length > 0) return mergeRaceSearches(searches, callState);
  return mergeRuns(
    having((result): result is SuiteResult => result.kind === 'run'),
    coverage,
    callState,
  );
}

interface Delivered<Made> {
  bundle: Bundle;
  result: Made;
}

/** Each shard did a part of every test's runs, so the evidence adds up. */
function mergeBurnIns(delivered: Delivered<BurnInResult>[], callState: CallState): BurnInResult {
  const results = delivered.map(({ result }) => result);
  // The summary's claim has to hold for every test.
  const claim =
    results.map((result) => result.claim).sort((a, b) => a.confidence - b.confidence || a.runs - b.runs)[0] ??
    claimFor({});
  const tests = partsByTest(delivered).map((all): BurnInTest => {
    const parts = all.map(({ test }) => test);
    const sum = (of: (test: BurnInTest) => number): number => parts.reduce((total, test) => total + of(test), 0);
    const [runs, failures] = [sum((test) => test.runs), sum((test) => test.failures)];
    const [freshRuns, freshFailures] = [sum((test) => test.freshRuns), sum((test) => test.freshFailures)];
    const isUnrepeatable =
      parts.some((test) => test.repeatable === false) && parts.every((test) => test.verdict !== 'flaky');
    // A cause holds for the test only if it explains every shard's failures.
    const [cause, ...otherCauses] = new Set(
      parts.filter((test) => test.cause ?? test.failures > 0).map((test) => test.cause),
    );
    const sharedCause = otherCauses.length === 0 ? cause : undefined;
    const failing =
      isUnrepeatable || sharedCause === 'parallelism' ? 'inconclusive' : failures === runs ? 'broken' : 'flaky';
    return {
      ...(parts.find((test) => test.races?.length) ?? parts.find((test) => test.failures > 0) ?? all[0].test),
      ...searchOf(parts),
      ...datesOf(parts),
      verdict: failures === 0 ? cleanVerdict(parts.map(({ verdict }) => verdict)) : failing,
      runs,
      failures,
      freshRuns,
      freshFailures,
      unexplainedFailures: sum((test) => test.unexplainedFailures),
      ...(parts.some((test) => test.discountedFailures) && {
        discountedFailures: sum((test) => test.discountedFailures ?? 0),
      }),
      repeatable: isUnrepeatable ? false : undefined,
      cause: sharedCause,
      ...ratesOf({ runs, failures, freshRuns, freshFailures }, claim),
      carriesState: parts.some((test) => test.carriesState),
      strip: parts.map((test) => test.strip).join(''),
      ...(parts.some((test) => test.conditions) && { conditions: mergeConditions(parts) }),
      meanDurationMs: Math.round(sum((test) => test.meanDurationMs * test.runs) / Math.max(1, runs)),
      failureGroups: FailurePile.merge(parts.flatMap((test) => test.failureGroups)),
    };
  });
  const stopped = results.find(({ stoppedBy }) => stoppedBy);
  return toBurnInResult(
    tests,
    { claim, stoppedBy: stopped?.stoppedBy, stress: results[0]?.stress, raceMarginMs: results[0]?.raceMarginMs },
    callState,
  );
}

/** Each shard searched its own tests. */
function mergeRaceSearches(delivered: Delivered<RaceResult>[], callState: CallState): RaceResult {
  const results = delivered.map(({ result }) => result);
  const stoppedBy = results.find((result) => result.stoppedBy)?.stoppedBy;
  const etaMs = Math.max(...results.map((result) => result.etaMs ?? 0));
  // Of two tries at one test, a racy one whose races are accepted must not stand in for a worse one.
  const rank = ({ test }: { test: RaceTest }): number =>
    RACE_VERDICTS.indexOf(test.verdict) + RACE_VERDICTS.length * (blocks(test) ? 0 : isUndecided(test) ? 1 : 2);
  const tests = partsByTest(delivered).map((parts) => parts.sort((a, b) => rank(a) - rank(b))[0].test);
  return toRaceResult(
    tests,
    { marginMs: Math.min(...results.map(({ marginMs }) => marginMs)), stoppedBy, etaMs },
    callState,
  );
}

/** One shard alone looked for a test's races. */
function searchOf(parts: BurnInTest[]): Pick<BurnInTest, 'races' | 'raceSearch' | 'reproduce'> {
  const { races, raceSearch } = parts.find((test) => test.races?.length) ?? parts.find((test) => test.raceSearch) ?? {};
  const reproduce = races?.find(({ older }) => !older)?.reproduce ?? parts.find((test) => test.reproduce)?.reproduce;
  return raceSearch ? { races, raceSearch, ...(reproduce && { reproduce }) } : {};
}

function datesOf(parts: BurnInTest[]): Pick<BurnInTest, 'dates'> {
  const tried = parts.filter((test) => test.dates);
  const { dates } = tried.find(({ verdict }) => verdict !== 'stable') ?? tried[0] ?? {};
  return dates ? { dates } : {};
}

/** A test that one shard skipped throughout is short of that shard's runs. */
function cleanVerdict(verdicts: Verdict[]): Verdict {
  return verdicts.find((verdict) => verdicts.every((other) => other === verdict)) ?? 'inconclusive';
}

function mergeConditions(parts: BurnInTest[]): BurnInTest['conditions'] {
  const all = parts.flatMap(({ conditions, runs, failures }) =>
    Object.entries(conditions ?? { plain: { runs, failures } }),
  );
  return Object.fromEntries(
    groupsOf(all, ([condition]) => condition).map((same) => [
      same[0][0],
      addCounts(...same.map(([, counts]) => counts)),
    ]),
  );
}
