// How a burn-in uses a search for races: what it still repeats, and what it makes of both.

import type { Unit } from '../burn-in/plan.js';
import type { BurnInTest } from '../results/burn-in-result.js';
import type { RaceTest } from '../results/race-result.js';
import { refOf } from '../results/test-ref.js';
import { rateAtAnyStop } from '../statistics/binomial.js';
import { stripOf } from './judge.js';
import type { Search } from './search.js';

export interface Searched {
  test: RaceTest;
  search?: Search;
}

/** Repeats could not make it `stable`. */
export function isCondemned({ verdict, races, repeatable }: RaceTest): boolean {
  return repeatable === false || verdict === 'flaky' || verdict === 'broken' || races.some(({ older }) => !older);
}

/** Without the condemned tests, but for those that a later one cannot do without. */
export function unitsToRepeat(units: Unit[], searched: Map<string, Searched>): Unit[] {
  const isWanted = ({ id }: { id: string }): boolean => {
    const found = searched.get(id);
    return !found || !isCondemned(found.test);
  };
  return units.flatMap((unit) => {
    const tests = unit.tests.filter(
      (test, at) =>
        isWanted(test) ||
        unit.tests.slice(at + 1).some((later) => {
          const mayNeedIt = searched.get(later.id)?.search?.needsPredecessors ?? true;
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
  const raceSearch = { verdict: test.verdict, summary: test.summary, runs: test.runs };
  if (repeated && !isCondemned(test)) {
    const isOpen = test.verdict === 'inconclusive' && repeated.verdict === 'stable';
    return { ...repeated, ...(isOpen && { verdict: 'inconclusive' }), races: test.races, raceSearch };
  }
  const log = search?.runs.log ?? [];
  const failures = log.filter(({ failed }) => failed);
  const reproduce = test.races.find(({ older }) => !older)?.reproduce;
  return {
    ...refOf(test),
    verdict: test.verdict === 'broken' || test.verdict === 'inconclusive' ? test.verdict : 'flaky',
    ...(test.repeatable === false && { repeatable: false }),
    quarantined: test.quarantined,
    runs: log.length,
    failures: failures.length,
    freshRuns: log.filter(({ fresh }) => fresh).length,
    freshFailures: failures.filter(({ fresh }) => fresh).length,
    unexplainedFailures: 0,
    failureRate: rateAtAnyStop(test.undelayed.failures, test.undelayed.runs, confidence),
    carriesState: search?.runs.carriesState ?? false,
    strip: search ? stripOf(search) : '',
    meanDurationMs: Math.round(test.durationMs / Math.max(1, log.length)),
    failureGroups: test.failureGroups,
    ...(reproduce && { reproduce }),
    races: test.races,
    raceSearch,
  };
}
