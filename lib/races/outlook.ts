// What a search that is underway has left to do, and which of it comes first.
import { failed, isPinningDown, type Log, type Run, type Trial } from '../experiments/log.js';
import type { Unfinished } from '../results/race-result.js';
import { FAMILY_NAMES } from '../stress/suspect.js';
import { BASELINE_RUNS, MIN_PASSES } from './search.js';

/** For a test that has yet to run, until others have. */
const USUAL_RUNS = 6;
/** Of each outcome, in narrowing, a proof and its margin. */
const RUNS_TO_PIN_DOWN = 6;

/** Runs, and the time that they take one lane. */
export interface WorkLeft {
  runs: number;
  ms?: number;
}

/**
 * Lowest first. Every test gets its first run and its likeliest delays. Then come the proofs of those that failed, then
 * all else that a verdict needs, and last the other delays of racy tests. To stop at the first failures, those go first.
 */
export function rankOf(trial: Trial, log: Log, { stopsAtFailures }: { stopsAtFailures: boolean }): number {
  if (stopsAtFailures && log.failures.length > 0) return 0;
  if (isPinningDown(trial)) return 2;
  if (log.proofs.length > 0) return 4;
  return trial.phase === 'observe' || trial.isLikely ? 1 : 3;
}

/** For each log, in order. A test that has not run is taken to need what those that have need on average. */
export function workLeftIn(logs: Log[]): WorkLeft[] {
  const own = logs.map((log) => (log.runs.length > 0 || log.all('ended').length > 0 ? ownWorkLeft(log) : undefined));
  const wholes = logs.flatMap(({ runs }, at) => {
    const left = own[at];
    return left && runs.length > 0 ? [{ runs: runs.length + left.runs, ms: timeOf(runs) + left.ms }] : [];
  });
  const mean = (field: keyof WorkLeft): number =>
    Math.round(wholes.reduce((sum, each) => sum + each[field], 0) / wholes.length);
  const usual = wholes.length > 0 ? { runs: mean('runs'), ms: mean('ms') } : { runs: USUAL_RUNS };
  return own.map((left) => left ?? usual);
}

export function unfinishedOf(log: Log, left: WorkLeft): Unfinished {
  const lead = openLeadOf(log);
  const family = lead && !lead.isProved && !lead.label.cures ? lead.label.family : undefined;
  const planned = plannedIn(log);
  const screens = log.evidence.filter(({ trial }) => trial.phase === 'screen' && !trial.label?.cures);
  const isCleared = (each: string): boolean => {
    const own = screens.filter(({ trial }) => trial.label?.family === each);
    return (
      own.length > 0 && !own.some(failed) && !(each === 'requests' && log.all('escaped').some(({ isAll }) => isAll))
    );
  };
  return {
    cleared: FAMILY_NAMES.filter((each) => isCleared(each) && !planned.includes(each)),
    ...(family && { suspected: { family, ...(lead?.likeliest && { late: lead.likeliest }) } }),
    untried: FAMILY_NAMES.filter((each) => planned.includes(each) && each !== lead?.label.family),
    runsLeft: left.runs,
    ...(left.ms !== undefined && { etaMs: left.ms }),
  };
}

function ownWorkLeft(log: Log): Required<WorkLeft> {
  if (log.all('ended').length > 0) return { runs: 0, ms: 0 };
  const { runs, controls } = log;
  const lead = openLeadOf(log);
  const since = lead ? runs.slice(runs.indexOf(lead.run) + 1) : [];
  const toPinDown = (done: Run[]): number => (lead ? Math.max(1, RUNS_TO_PIN_DOWN - done.length) : 0);
  const extras = log.all('planned').at(-1)?.extras ?? 0;
  const others = extras + plannedIn(log).filter((family) => family !== lead?.label.family).length;
  const findsSourceLine = lead !== undefined && lead.label.family !== 'test' && lead.label.family !== 'requests';
  const failures = toPinDown(since.filter(failed)) + Number(findsSourceLine);
  const baseline = controls.some(failed) ? BASELINE_RUNS - controls.length : MIN_PASSES - controls.length;
  const passes = Math.max(1, Math.max(0, baseline) + others + toPinDown(since.filter((run) => !failed(run))));
  const meanMs = (some: Run[]): number => (some.length > 0 ? timeOf(some) / some.length : timeOf(runs) / runs.length);
  const ms = failures * meanMs(runs.filter(failed)) + passes * meanMs(runs.filter((run) => !failed(run)));
  return { runs: failures + passes, ms: Math.round(ms) };
}

function openLeadOf({
  facts,
}: Log): (Extract<Log['facts'][number], { kind: 'suspected' }> & { isProved: boolean }) | undefined {
  const since = facts.slice(facts.findLastIndex(({ kind }) => kind === 'closed') + 1);
  const lead = since.find((fact) => fact.kind === 'suspected');
  return lead && { ...lead, isProved: since.some(({ kind }) => kind === 'proved') };
}

function plannedIn(log: Log): Unfinished['untried'] {
  return log.all('planned').at(-1)?.families ?? [];
}

function timeOf(runs: readonly Run[]): number {
  return runs.reduce((total, { laneMs }) => total + laneMs, 0);
}
