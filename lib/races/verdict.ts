// What the log of a search comes to, wherever it ends.
import { FailurePile } from '../burn-in/failure-pile.js';
import { ownMarginOf } from '../experiments/circumstances/late-things.js';
import { hasPassedAsDeep, LASTING_FAILURES } from '../experiments/controls.js';
import { countsOf, failed, type Log, type Run, type Trial } from '../experiments/log.js';
import { idOfStep, type Step } from '../experiments/steps.js';
import { type FailureGroup, failureOf } from '../results/attempt.js';
import type { RaceTest } from '../results/race-result.js';
import type { Counts } from '../statistics/counts.js';
import { FAMILIES, FAMILY_NAMES, type Family, familyOf } from '../stress/suspect.js';
import { type FoundRace, racesIn } from './found-race.js';
import { checkOnLeftOverData } from './left-over.js';
import type { SearchPlan } from './search.js';

/** Each has one verdict: see `VERDICT_OF`. */
export type SearchReason =
  | 'hasRaces'
  | 'usedUp'
  | 'leftOverData'
  | 'coldStart'
  | 'failsAtTimes'
  | 'alwaysFails'
  | 'skipped'
  | 'blocked'
  | 'badMargin'
  | 'stopped'
  | 'failedUnderDelay'
  | 'passed';

export const VERDICT_OF: Record<SearchReason, RaceTest['verdict']> = {
  hasRaces: 'racy',
  usedUp: 'inconclusive',
  leftOverData: 'inconclusive',
  coldStart: 'flaky',
  failsAtTimes: 'flaky',
  alwaysFails: 'broken',
  skipped: 'skipped',
  blocked: 'inconclusive',
  badMargin: 'inconclusive',
  stopped: 'inconclusive',
  failedUnderDelay: 'inconclusive',
  passed: 'held',
};

export type Obstacle = 'fakeClock' | 'script' | 'interception' | 'copies' | 'escaped' | 'someEscaped' | 'earlierPages';

export interface SearchVerdict extends Pick<RaceTest, 'tried' | 'undelayed' | 'failureGroups'> {
  reason: SearchReason;
  isFinished: boolean;
  /** It has failed under some delay, and that came to no race and has no excuse. */
  hasOpenLead: boolean;
  marginMs: number;
  races: FoundRace[];
  runs: { failed: boolean; fresh: boolean; durationMs: number }[];
  unreached: Map<Family, Obstacle>;
  /** The requests that could not be held. */
  escaped: string[];
  /** The name of a check that seems to pass on what the first run left. */
  leftOverCheck: string | undefined;
  /** Families that fail it only when several of their members are late. */
  addsUp: Family[];
  excused: NonNullable<RaceTest['excused']>;
  /** The tests that it was found to need. */
  after: Step[];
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
    ({ trial: { setup } }) => setup.stress?.condition !== 'race' || setup.stress.late.length === 0,
  );
  const excuses = new Set(log.all('excused').map(({ excuse }) => excuse));
  const passes = log.runs.filter((run) => !failed(run));
  const replays = log.all('replayed');
  return {
    reason: races.length > 0 ? 'hasRaces' : isColdStart ? 'coldStart' : reasonOf(log, countsOf(undelayed)),
    isFinished: log.all('ended').length > 0,
    hasOpenLead: hasOpenLead(log),
    marginMs: ownMarginOf({ log, marginMs: plan.marginMs }) ?? plan.marginMs,
    races,
    runs: log.runs.map((run) => ({ failed: failed(run), fresh: isFresh(run), durationMs: run.attempt.durationMs })),
    undelayed: countsOf(undelayed),
    tried: triedIn(log),
    unreached: unreachedIn(log),
    escaped: [...new Set(log.all('escaped').flatMap(({ requests }) => requests))],
    leftOverCheck: checkOnLeftOverData(log.runs)?.name,
    addsUp: [...new Set(log.excusedBy('addsUp').flatMap(({ trial }) => trial.label?.family ?? []))],
    excused: [...excuses].map((because) => ({ because, failures: log.excusedBy(because).length })),
    after: log.all('needs')[0]?.steps ?? [],
    passedAfter: passes.map(({ company, trial }) => trial.setup.after?.map(idOfStep) ?? company),
    watched: log.watched,
    replayed: replays.map(({ run }) => run),
    lostAgain: replays.find(({ isLostAgain }) => isLostAgain)?.run,
    failureGroups: failureGroupsOf(log, races, undelayed),
  };
}

/** For a test with no race. It has `passed` only if the search has ended, and every failure in the log is excused. */
function reasonOf(log: Log, { runs, failures }: Counts): SearchReason {
  const how = log.all('ended')[0]?.how;
  if (isUsedUp(log)) return 'usedUp';
  if (how === 'finished' && failures > 0) return failures < runs ? 'failsAtTimes' : 'alwaysFails';
  if (surelyFailsAtTimes(log)) return 'failsAtTimes';
  if (how === 'skipped' && log.runs.length === 0) return 'skipped';
  if (how === 'finished' && log.evidence.some(failed)) return 'failedUnderDelay';
  if (how === 'finished') return checkOnLeftOverData(log.runs) ? 'leftOverData' : 'passed';
  return how === 'badMargin' ? how : how ? 'blocked' : 'stopped';
}

function hasOpenLead({ facts, evidence }: Log): boolean {
  const story = facts.filter(({ kind }) => kind === 'suspected' || kind === 'proved');
  return story.some(
    (fact, at) => fact.kind === 'suspected' && evidence.includes(fact.run) && story[at + 1]?.kind !== 'proved',
  );
}

function isUsedUp({ evidence }: Log): boolean {
  const passes = evidence.findIndex(failed);
  const rest = evidence.slice(passes);
  const undelayed = rest.filter(({ trial }) => trial.side === 'control');
  return passes > 0 && undelayed.length >= LASTING_FAILURES && rest.every(failed);
}

/** For a search that did not finish: no excuse that it had yet to look for could cover this. */
export function surelyFailsAtTimes({ controls }: Log): boolean {
  const own = controls.filter(({ company, hadSibling }) => company.length === 0 && !hadSibling);
  return own.some((run, at) => failed(run) && hasPassedAsDeep(own, run) && !own.slice(at).every(failed));
}

function isFresh({ depth, company }: Run): boolean {
  return depth === 0 && company.length === 0;
}

function triedIn({ runs }: Log): SearchVerdict['tried'] {
  return FAMILY_NAMES.flatMap((family) => {
    const screens = runs.filter(({ trial }) => trial.phase === 'screen' && trial.label?.family === family);
    const delaysMs = [...new Set(screens.flatMap(({ trial }) => trial.label?.delayMs || []))];
    const { moments = [], notHeld = {} } =
      (screens.find(({ trial }) => isAllLate(trial, family)) ?? screens[0])?.trace ?? {};
    const held = moments.filter(({ kind, lateMs }) => lateMs > 0 && familyOf(kind) === family).length;
    const seen = FAMILIES[family].reduce((total, kind) => total + (notHeld[kind] ?? 0), held);
    return delaysMs.length > 0 ? [{ family, delaysMs, seen, held }] : [];
  });
}

function isAllLate({ setup: { stress } }: Trial, family: Family): boolean {
  return stress?.condition === 'race' && stress.late.includes(FAMILIES[family][0]);
}

function unreachedIn(log: Log): Map<Family, Obstacle> {
  const unreached = new Map<Family, Obstacle>();
  if (log.runs.some(({ trace }) => trace?.hasEarlierPages))
    for (const family of FAMILY_NAMES) if (family !== 'test') unreached.set(family, 'earlierPages');
  if (log.excusedBy('script').length > 0)
    for (const family of ['timers', 'rendering', 'messages', 'events'] as const) unreached.set(family, 'script');
  if (log.watched?.trace?.hasFakeClock) unreached.set('timers', 'fakeClock');
  for (const { isAll } of log.all('escaped')) unreached.set('requests', isAll ? 'escaped' : 'someEscaped');
  for (const family of log.excusedBy('placebo').flatMap(({ trial }) => trial.label?.family ?? []))
    unreached.set(family, family === 'requests' ? 'interception' : 'copies');
  return unreached;
}

/** The failure of each race, those with no delay, and the first of each lead that came to no race. */
function failureGroupsOf(log: Log, races: FoundRace[], undelayed: Run[]): FailureGroup[] {
  const raced = log.proofs.map(({ label }) => label.family);
  const leads = [...log.all('suspected'), ...log.all('replayed')]
    .map(({ run }) => run)
    .filter((run) => log.evidence.includes(run) && !(run.trial.label && raced.includes(run.trial.label.family)));
  const groupOf = ({ attempt }: Run, count = 1): FailureGroup => ({ count, error: failureOf(attempt), attempt });
  return FailurePile.merge([
    ...races.filter(({ cures }) => !cures).map((race) => groupOf(race.failing, race.delayed.failures)),
    ...[...new Set([...undelayed, ...leads])].filter(failed).map((run) => groupOf(run)),
  ]);
}
