// The search for the races of one test, as docs/races.md has it under "Method".
import {
  curingDelays,
  type LatePlan,
  lateThings,
  OFTEN,
  ownMarginOf,
} from '../experiments/circumstances/late-things.js';
import {
  control,
  controlsUntil,
  excuseByWear,
  failsOnItsOwn,
  LASTING_FAILURES,
  learnNames,
  objectsToScript,
  trustedRun,
} from '../experiments/controls.js';
import { excuse, unexplainedIn } from '../experiments/explained.js';
import { Inquiry } from '../experiments/inquiry.js';
import { failed, failureShareOf, type Log, type Method, type Run } from '../experiments/log.js';
import { predecessorsOf, type Runnable, runnablesWith } from '../experiments/runnables.js';
import { controlOf, runOnce } from '../experiments/runs.js';
import type { Study } from '../experiments/study.js';
import type { Schedule } from '../stress/schedule.js';
import { RUNS_TO_SEE_LEFT_OVERS, writesIn } from './left-over.js';

/** With no delay, since a delay may cure the test. One that fails half the time then seldom passes for sound. */
export const MIN_PASSES = 4;
/** The same once a failure has been excused, in case the excuse was wrong. */
const PASSES_AFTER_EXCUSE = 12;
/** About what a search of a sound test takes, in runs with no delay. */
export const USUAL_COST_IN_RUNS = 8;
/** How many runs with no delay say how often a test fails by itself. */
export const RUNS_FOR_A_RATE = 8;
/** How many it gets to fail in, after a failure under a delay that did not come back. */
const RUNS_TO_SETTLE = 20;
/** A test needs earlier ones if it keeps failing without them, passes this often with them, and then fails without them again. */
const PASSES_THAT_PROVE_NEED = 4;

/** A delay that failed the test before it was edited. */
export interface Replay {
  late: string[];
  delayMs: number;
  schedule: Schedule | undefined;
  runs: number;
  isSameRace(run: Run): boolean;
}

export interface SearchPlan extends LatePlan, Pick<Study, 'marginMs' | 'aim' | 'goesOn' | 'isMendedNext'> {
  /** A burn-in's repeats follow, and are its passes with no delay. */
  isRepeatedNext?: boolean;
  /** These come first. The search ends if one loses its race again. */
  replays?: Replay[];
}

export function searchOf(own: Runnable, suite: Runnable[], plan: SearchPlan): Inquiry {
  const { marginMs, aim, goesOn, isMendedNext } = plan;
  const terms = { purpose: 'search', workers: 1, marginMs, aim, goesOn, isMendedNext } as const;
  return new Inquiry((log) => search({ log, own, suite, ...terms }, plan));
}

function* search(study: Study, plan: SearchPlan): Method {
  yield* observe(study);
  const isLostAgain = yield* replay(study, plan.replays ?? []);
  if (!isLostAgain && ownMarginOf(study) === undefined) return yield { kind: 'ended', how: 'badMargin' };
  if (!isLostAgain) yield* tryDelays(study, plan);
  if (!isLostAgain && study.log.proofs.length === 0 && (yield* excuseByWear(study))) yield* tryDelays(study, plan);
  yield { kind: 'ended', how: 'finished' };
}

function* observe(study: Study): Method {
  const { log } = study;
  const watch = (): Method<Run> => control(study, 'observe');
  if (failed(yield* watch())) yield* lookIntoFailure(study);
  yield* learnNames(study, watch);
  const hasWrites = writesIn(log.watched?.trace).length > 0;
  while (hasWrites && log.controls.length < RUNS_TO_SEE_LEFT_OVERS) yield* watch();
}

function* tryDelays(study: Study, plan: SearchPlan): Method {
  const { log } = study;
  const isMostlyFailing = failureShareOf(log.controls) > 0.5 || (yield* delayUntilMostlyFailing(study, plan));
  if (isMostlyFailing) yield* curingDelays(study, plan);
  if (isMostlyFailing && log.proofs.length === 0) yield* lateThings(study, plan);
  if (log.proofs.length > 0) return;

  yield* controlsUntil(study, (controls) => controls.some(failed) || hasPassedEnough(log, plan));
  yield* controlsUntil(study, (controls) => !controls.slice(-1).some(failed) || failsOnItsOwn(log));
  if (!isMostlyFailing && failsOnItsOwn(log)) {
    yield* lookIntoFailure(study);
    if (!failsOnItsOwn(log)) return yield* tryDelays(study, plan);
  }
  if (log.controls.some(failed)) yield* controlsUntil(study, ({ length }) => length >= RUNS_FOR_A_RATE);
  if (!isMostlyFailing && failureShareOf(log.controls) >= OFTEN) yield* curingDelays(study, plan);
}

/**
 * True if it is broken off. A test that passed its first run may turn out to fail most of them, and each of those failures would be
 * taken for a lead. So the first that has no delay is followed by a count. A test that has stopped passing is for `lookIntoFailure`.
 */
function* delayUntilMostlyFailing(study: Study, plan: SearchPlan): Method<boolean> {
  const { log } = study;
  const isUndelayed = ({ trial: { side } }: Run): boolean => side === 'control' || side === 'placebo';
  for (const next of lateThings(study, plan)) {
    // Before a delayed run, since a control that has just failed may yet be excused.
    const mayBreakOff = 'side' in next && next.side === 'treated' && log.proofs.length === 0;
    if (mayBreakOff && log.evidence.some((run) => failed(run) && isUndelayed(run))) {
      yield* controlsUntil(study, ({ length }) => length >= RUNS_FOR_A_RATE || failsOnItsOwn(log));
      if (failureShareOf(log.controls) >= 0.5) {
        yield { kind: 'closed' };
        return !failsOnItsOwn(log);
      }
    }
    yield next;
  }
  return false;
}

function hasPassedEnough(log: Log, { isRepeatedNext }: SearchPlan): boolean {
  if (unexplainedIn(log).length > 0) return log.controls.length >= RUNS_TO_SETTLE;
  const excuses = log
    .all('excused')
    .filter((fact) => !['addsUp', 'endedEarly', 'placebo', 'setUp'].includes(fact.excuse));
  if (excuses.length === 0) return log.controls.length >= (isRepeatedNext ? 1 : MIN_PASSES);
  const last = log.runs.findLastIndex((run) => excuses.some(({ runs }) => runs.includes(run)));
  return log.runs.slice(last + 1).filter(({ trial }) => trial.side === 'control').length >= PASSES_AFTER_EXCUSE;
}

/** A test that keeps failing here may object to being watched, or may need the tests before it. */
function* lookIntoFailure(study: Study): Method {
  const { log } = study;
  const failsTimes = function* (times: number): Method<boolean> {
    yield* controlsUntil(study, (controls) => controls.filter(failed).length >= times || !failsOnItsOwn(log));
    return failsOnItsOwn(log);
  };
  if ((yield* failsTimes(3)) && (yield* objectsToScript(study))) return yield* observe(study);
  if ((yield* failsTimes(LASTING_FAILURES)) && (yield* needsEarlierTests(study))) return yield* observe(study);
  yield* controlsUntil(study, ({ length }) => length >= RUNS_FOR_A_RATE);
}

/** Those of its file, or else those that its worker had run when it passed. */
function* needsEarlierTests(study: Study): Method<boolean> {
  const { log, suite, own } = study;
  if (log.all('needs').length > 0) return false;
  for (const runnables of [predecessorsOf(suite, own), runnablesWith(suite, companyOfAPass(log))]) {
    const trial = { phase: 'settle', side: 'check', variation: { ...controlOf(study), after: runnables } } as const;
    let passes = 0;
    while (runnables.length > 0 && passes < PASSES_THAT_PROVE_NEED && !failed(yield* runOnce(study, trial))) passes++;
    if (passes < PASSES_THAT_PROVE_NEED) continue;
    // Whatever failed it may have passed by now, as a cold server's slowness does.
    if (!failed(yield* runOnce(study, { ...trial, side: 'control', variation: controlOf(study), inNewWorker: true })))
      return false;
    yield { kind: 'needs', runnables };
    yield* excuse(log, 'need', ({ trial }) => trial.variation.after !== runnables);
    return true;
  }
  return false;
}

function companyOfAPass({ controls }: Log): string[] {
  return controls.find((run) => !failed(run))?.company ?? [];
}

/** Whether one of these races is lost again. */
function* replay(study: Study, replays: Replay[]): Method<boolean> {
  for (const { late, delayMs, schedule, runs, isSameRace } of replays) {
    const variation = { stress: { condition: 'race' as const, delayMs, late, schedule } };
    for (let done = 0; done < runs; done++) {
      const run = yield* trustedRun(study, {
        phase: 'screen',
        side: late.length > 0 ? 'treated' : 'control',
        variation,
      });
      const isLostAgain = failed(run) && isSameRace(run);
      yield { kind: 'replayed', run, isLostAgain };
      if (isLostAgain) return true;
      if (failed(run)) break;
    }
  }
  return false;
}
