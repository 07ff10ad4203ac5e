// What the log of a search comes to, wherever it ends.
import { FailurePile } from '../burn-in/failure-pile.js';
import { isDelayedOnlyByLocating, isHiddenByRace } from '../experiments/circumstances/aim.js';
import { MAX_RACES, ownMarginOf } from '../experiments/circumstances/late-things.js';
import { LASTING_FAILURES } from '../experiments/controls.js';
import { unexplainedIn } from '../experiments/explained.js';
import { countsOf, failed, type Log, type Run } from '../experiments/log.js';
import { idOfRunnable, type Runnable } from '../experiments/runnables.js';
import { type FailureGroup, failureOf } from '../results/attempt.js';
import type { RaceTest } from '../results/race-result.js';
import type { Counts } from '../statistics/counts.js';
import { FAMILIES, FAMILY_NAMES, type Family, familyOf, touches } from '../stress/thing.js';
import { heldIn, NO_TIMELINE, thingsIn } from '../stress/trace.js';
import { type FoundRace, racesIn } from './found-race.js';
import { leftOverIn } from './left-over.js';
import type { SearchPlan } from './search.js';

/** Each has one verdict: see `VERDICT_OF`. */
export type SearchReason =
  | 'hasRaces'
  | 'usedUp'
  | 'leftOverData'
  | 'staleBuild'
  | 'coldStart'
  | 'failsAtTimes'
  | 'alwaysFails'
  | 'skipped'
  | 'blocked'
  | 'badMargin'
  | 'stopped'
  | 'unexplained'
  | 'nothingHeld'
  | 'tooManyRaces'
  | 'hiddenByRace'
  | 'passed';

export const VERDICT_OF: Record<SearchReason, RaceTest['verdict']> = {
  hasRaces: 'racy',
  usedUp: 'inconclusive',
  leftOverData: 'inconclusive',
  staleBuild: 'inconclusive',
  coldStart: 'flaky',
  failsAtTimes: 'flaky',
  alwaysFails: 'broken',
  skipped: 'skipped',
  blocked: 'inconclusive',
  badMargin: 'inconclusive',
  stopped: 'inconclusive',
  unexplained: 'inconclusive',
  nothingHeld: 'inconclusive',
  tooManyRaces: 'inconclusive',
  hiddenByRace: 'inconclusive',
  passed: 'held',
};

export type Obstacle =
  'absent' | 'fakeClock' | 'script' | 'interception' | 'copies' | 'escaped' | 'someEscaped' | 'earlierPages';

export interface SearchVerdict extends Pick<RaceTest, 'tried' | 'undelayed' | 'failureGroups'> {
  reason: SearchReason;
  isFinished: boolean;
  /** What the search comes to apart from its races. If those are all accepted, this decides. */
  restReason: SearchReason;
  marginMs: number;
  races: FoundRace[];
  runs: { failed: boolean; fresh: boolean; durationMs: number }[];
  unreached: Map<Family, Obstacle>;
  /** The requests that could not be held. */
  escaped: string[];
  /** What shows that its runs met data which an earlier one had saved. */
  leftOverSign: string | undefined;
  /** Changed files that its pages ran in an earlier version. */
  staleFiles: string[];
  excused: NonNullable<RaceTest['excused']>;
  /** The tests that it was found to need. */
  after: Runnable[];
  /** For each of its passes, the ids of the tests that its worker had run before. */
  passedAfter: string[][];
  /** With nothing late. */
  watched: Run | undefined;
  replayed: Run[];
  lostAgain: Run | undefined;
}

export function searchVerdictOf(log: Log, plan: SearchPlan, { isColdStart = false } = {}): SearchVerdict {
  const races = racesIn(log);
  const undelayed = log.evidence.filter(
    ({ trial: { variation } }) =>
      (variation.stress?.condition !== 'race' || variation.stress.late.length === 0) &&
      !isDelayedOnlyByLocating(variation),
  );
  const tried = triedIn(log);
  const own = reasonOf(log, countsOf(undelayed), tried);
  const restReason = own === 'passed' && isHiddenByRace(plan.aim ?? [], log) ? 'hiddenByRace' : own;
  const excuses = new Set(log.all('excused').map(({ excuse }) => excuse));
  const passes = log.runs.filter((run) => !failed(run));
  const replays = log.all('replayed');
  return {
    reason: races.length > 0 ? 'hasRaces' : isColdStart ? 'coldStart' : restReason,
    isFinished: log.all('ended').length > 0,
    restReason,
    marginMs: ownMarginOf({ log, marginMs: plan.marginMs }) ?? plan.marginMs,
    races,
    runs: log.runs.map((run) => ({
      failed: failed(run),
      fresh: isFresh(run),
      durationMs: Math.min(run.attempt.durationMs, run.laneMs),
    })),
    undelayed: countsOf(undelayed),
    tried,
    unreached: unreachedIn(log, tried),
    escaped: [...new Set(log.all('escaped').flatMap(({ requests }) => requests))],
    leftOverSign: leftOverIn(log.runs)?.sign,
    staleFiles: staleFilesIn(log),
    excused: [...excuses].map((because) => ({ because, failures: log.excusedBy(because).length })),
    after: log.all('needs')[0]?.runnables ?? [],
    passedAfter: passes.map(({ company, trial }) => trial.variation.after?.map(idOfRunnable) ?? company),
    watched: log.watched,
    replayed: replays.map(({ run }) => run),
    lostAgain: replays.find(({ isLostAgain }) => isLostAgain)?.run,
    failureGroups: failureGroupsOf(log, races, undelayed),
  };
}

/** It has `passed` only if the search has ended, has held something, and has left no failure unexplained. */
function reasonOf(log: Log, { runs, failures }: Counts, tried: RaceTest['tried']): SearchReason {
  const how = log.all('ended')[0]?.how;
  if (hasStoppedPassing(log)) return 'usedUp';
  if (how === 'finished' && failures > 0) return failures < runs ? 'failsAtTimes' : 'alwaysFails';
  if (surelyFailsAtTimes(log)) return 'failsAtTimes';
  if (how === 'skipped' && log.runs.length === 0) return 'skipped';
  if (how !== 'finished') return how === 'badMargin' ? how : how ? 'blocked' : 'stopped';
  if (staleFilesIn(log).length > 0) return 'staleBuild';
  if (leftOverIn(log.runs)) return 'leftOverData';
  if (unexplainedIn(log).length > 0) return 'unexplained';
  if (log.proofs.length >= MAX_RACES) return 'tooManyRaces';
  const hasHeld = log.evidence.some(({ trace }) => trace && heldIn(trace).length > 0);
  return tried.length > 0 && !hasHeld ? 'nothingHeld' : 'passed';
}

function staleFilesIn({ runs }: Log): string[] {
  return [...new Set(runs.flatMap(({ trace }) => trace?.staleFiles ?? []))];
}

function hasStoppedPassing({ evidence }: Log): boolean {
  const passes = evidence.findIndex(failed);
  const rest = evidence.slice(passes);
  const undelayed = rest.filter(({ trial }) => trial.side === 'control');
  return passes > 0 && undelayed.length >= LASTING_FAILURES && rest.every(failed);
}

/** For a search that did not finish: no excuse that it had yet to look for could cover this. */
export function surelyFailsAtTimes({ controls }: Log): boolean {
  const own = controls.filter(({ company }) => company.length === 0);
  // A failure in a worker that has run before may come from that worker's age.
  return own.some((run, at) => failed(run) && run.depth === 0 && !own.slice(at).every(failed));
}

function isFresh({ depth, company }: Run): boolean {
  return depth === 0 && company.length === 0;
}

/** Of each family that the test has, from the screen that had the most of it late. */
function triedIn({ runs, watched }: Log): SearchVerdict['tried'] {
  return FAMILY_NAMES.flatMap((family) => {
    const counts = runs.flatMap(({ trial: { phase, variation }, trace }) => {
      if (phase !== 'screen' || variation.stress?.condition !== 'race' || !touches(variation.stress.late, family))
        return [];
      const held = heldIn(trace ?? NO_TIMELINE).filter(({ kind }) => familyOf(kind) === family).length;
      return {
        family,
        seen: FAMILIES[family].reduce((total, kind) => total + (trace?.notHeld?.[kind] ?? 0), held),
        held,
      };
    });
    const hasIt = thingsIn(watched?.trace ?? NO_TIMELINE, FAMILIES[family]).length > 0;
    return counts.filter(({ seen }) => hasIt || seen > 0).sort((a, b) => b.held - a.held)[0] ?? [];
  });
}

function unreachedIn(log: Log, tried: SearchVerdict['tried']): Map<Family, Obstacle> {
  const unreached = new Map<Family, Obstacle>();
  for (const { family, seen } of tried) if (seen === 0 && log.failures.length === 0) unreached.set(family, 'absent');
  if (log.runs.some(({ trace }) => trace?.hasEarlierPages))
    for (const family of FAMILY_NAMES) if (family !== 'test') unreached.set(family, 'earlierPages');
  if (log.excusedBy('script').length > 0)
    for (const family of ['timers', 'rendering', 'messages', 'events', 'storage'] as const)
      unreached.set(family, 'script');
  if (log.watched?.trace?.hasFakeClock) unreached.set('timers', 'fakeClock');
  for (const { isAll } of log.all('escaped')) unreached.set('requests', isAll ? 'escaped' : 'someEscaped');
  for (const { family } of log.all('intolerant'))
    unreached.set(family, family === 'requests' ? 'interception' : 'copies');
  return unreached;
}

/** The failure of each race, those with no delay, and the first of each lead that came to no race. */
function failureGroupsOf(log: Log, races: FoundRace[], undelayed: Run[]): FailureGroup[] {
  const unexplained = unexplainedIn(log);
  const leads = [...log.all('suspected'), ...log.all('replayed')]
    .map(({ run }) => run)
    .filter((run) => log.evidence.includes(run) && unexplained.includes(run));
  const groupOf = ({ attempt }: Run, count = 1): FailureGroup => ({ count, error: failureOf(attempt), attempt });
  return FailurePile.merge([
    ...races.filter(({ cures }) => !cures).map((race) => groupOf(race.failing, race.delayed.failures)),
    ...[...new Set([...undelayed, ...leads, ...unexplained.slice(0, 1)])].filter(failed).map((run) => groupOf(run)),
  ]);
}
