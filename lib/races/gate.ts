// How a burn-in uses a search for races: what it still repeats, and what it makes of both.

import type { Unit } from '../burn-in/plan.js';
import type { BurnInTest } from '../results/burn-in-result.js';
import { blocks, isUndecided, type RaceTest } from '../results/race-result.js';
import { refOf } from '../results/test-ref.js';
import { rateAtAnyStop } from '../statistics/binomial.js';
import type { SearchVerdict } from './verdict.js';

export interface Searched {
  test: RaceTest;
  search?: SearchVerdict;
}

const VERDICT_OF_SEARCH: Record<RaceTest['verdict'], BurnInTest['verdict']> = {
  racy: 'flaky',
  flaky: 'flaky',
  broken: 'broken',
  inconclusive: 'inconclusive',
  held: 'stable',
  skipped: 'skipped',
};

/** Repeats could not make it `stable`. */
export function isRuledOut(test: RaceTest): boolean {
  return test.repeatable === false || blocks(test);
}

/** Without the tests that are ruled out, but for those that a later one cannot do without. */
export function unitsToRepeat(units: Unit[], searched: Map<string, Searched>): Unit[] {
  const isWanted = ({ id }: { id: string }): boolean => {
    const found = searched.get(id);
    return !found || !isRuledOut(found.test);
  };
  return units.flatMap((unit) => {
    const tests = unit.tests.filter(
      (test, at) =>
        isWanted(test) ||
        unit.tests.slice(at + 1).some((later) => {
          const { passedAfter = [] } = searched.get(later.id)?.search ?? {};
          // A serial group goes by the id of one of its tests alone.
          const mayNeedIt = passedAfter.every((ids) => (test.serialGroup ? ids.length > 0 : ids.includes(test.id)));
          return isWanted(later) && (mayNeedIt || (later.serialGroup && later.serialGroup === test.serialGroup));
        }),
    );
    return tests.length > 0 ? [{ ...unit, tests }] : [];
  });
}

/** `repeated` is what the repeats made of the test, if it had any. */
export function joinVerdicts(
  repeated: BurnInTest | undefined,
  { test, search }: Searched,
  confidence: number,
): BurnInTest {
  const raceSearch = { verdict: test.verdict, summary: test.doubt ?? test.summary, runs: test.runs };
  if (repeated && !isRuledOut(test)) {
    const isOpen = isUndecided(test) && repeated.verdict === 'stable';
    return { ...repeated, ...(isOpen && { verdict: 'inconclusive' }), races: test.races, raceSearch };
  }
  // With more shards than repeats, the shard that searched a test may have none of them.
  const isCleared = !isRuledOut(test) && !isUndecided(test);
  const log = isCleared ? [] : (search?.runs ?? []);
  const failures = log.filter(({ failed }) => failed);
  const reproduce = test.races.find(({ older }) => !older)?.reproduce;
  return {
    ...refOf(test),
    verdict:
      test.verdict === 'racy' && !blocks(test)
        ? isCleared
          ? 'stable'
          : 'inconclusive'
        : VERDICT_OF_SEARCH[test.verdict],
    ...(test.repeatable === false && { repeatable: false }),
    ...(test.cause && { cause: test.cause }),
    quarantined: test.quarantined,
    runs: log.length,
    failures: failures.length,
    freshRuns: log.filter(({ fresh }) => fresh).length,
    freshFailures: failures.filter(({ fresh }) => fresh).length,
    unexplainedFailures: 0,
    failureRate: rateAtAnyStop(test.undelayed.failures, test.undelayed.runs, confidence),
    carriesState: test.excused?.some(({ because }) => because === 'reuse') ?? false,
    strip: log.map(({ failed }) => (failed ? 'F' : '.')).join(''),
    meanDurationMs: Math.round(test.durationMs / Math.max(1, log.length)),
    failureGroups: isCleared ? [] : test.failureGroups,
    ...(reproduce && { reproduce }),
    races: test.races,
    raceSearch,
  };
}
