// What a search that is underway has left to do, and which of it comes first.
import { failed, followsHint, type Log, type Run, type Trial } from '../experiments/log.js';
import type { Unfinished } from '../results/race-result.js';
import { FAMILY_NAMES, familiesOf } from '../stress/thing.js';
import { heldIn, NO_TIMELINE } from '../stress/trace.js';
import { MIN_PASSES, RUNS_FOR_A_RATE } from './search.js';

/** For a test that has yet to run, until others have. */
const USUAL_RUNS = 6;
/** Of each outcome, in narrowing, a proof and its margin. */
const RUNS_TO_NAME = 5;
/** A test that fails as it is has a cure looked for, narrowed and proved in about this many. */
const RUNS_TO_CURE = 30;
/** A test that has had both this much time, and that of so many of its quickest runs, waits for all others. */
const FAIR_SHARE = { ms: 60_000, runs: 25 };

/** Runs, and the time that they take one lane. */
export interface WorkLeft {
  runs: number;
  ms?: number;
}

/**
 * Lowest first. Every test gets its first run and its first two orders. Then come the proofs of those that failed, then
 * all else that a verdict needs, and last the other orders of racy tests, and any test that has had its share. To stop at the first failures, those go first.
 */
export function rankOf(trial: Trial, log: Log, { stopsAtFailures }: { stopsAtFailures: boolean }): number {
  if (stopsAtFailures && log.failures.length > 0) return 0;
  const quickestMs = Math.min(...log.runs.map(({ laneMs }) => laneMs));
  if (timeOf(log.runs) > Math.max(FAIR_SHARE.ms, FAIR_SHARE.runs * quickestMs)) return 4;
  if (followsHint(trial)) return 2;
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
  const late = lead && !lead.isProved && !lead.label.cures ? lead.likeliest : undefined;
  const [family] = familiesOf(late ? [late] : []);
  const passes = log.evidence.filter((run) => run.trial.phase === 'screen' && !run.trial.label?.cures && !failed(run));
  const held = familiesOf(passes.flatMap(({ trace = NO_TIMELINE }) => heldIn(trace).map(({ kind }) => kind)));
  const planned = log.all('planned').at(-1)?.families ?? [];
  return {
    cleared: FAMILY_NAMES.filter((each) => held.includes(each) && each !== family),
    ...(family && { suspected: { family, late } }),
    untried: planned.filter((each) => !held.includes(each) && each !== family),
    runsLeft: left.runs,
    ...(left.ms !== undefined && { etaMs: left.ms }),
  };
}

function ownWorkLeft(log: Log): Required<WorkLeft> {
  if (log.all('ended').length > 0) return { runs: 0, ms: 0 };
  const { runs, controls } = log;
  const lead = openLeadOf(log);
  const since = lead ? runs.slice(runs.indexOf(lead.run) + 1) : [];
  const toName = (done: Run[]): number => (lead ? Math.max(1, RUNS_TO_NAME - done.length) : 0);
  const orders = log.all('planned').at(-1)?.orders ?? 2;
  const failsAsItIs = controls.some(failed) && log.proofs.length === 0;
  // The longer that has gone on, the longer it is likely to.
  const toCure = failsAsItIs ? Math.max(RUNS_FOR_A_RATE + RUNS_TO_CURE - runs.length, runs.length / 2) : 0;
  const plain = lead || log.proofs.length > 0 ? 0 : Math.max(0, MIN_PASSES - controls.length);
  const failures = Math.round(toName(since.filter(failed)) + toCure / 2);
  const passes = Math.round(Math.max(1, plain + orders + toName(since.filter((run) => !failed(run))) + toCure / 2));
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

function timeOf(runs: readonly Run[]): number {
  return runs.reduce((total, { laneMs }) => total + laneMs, 0);
}
