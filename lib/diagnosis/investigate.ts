// The diagnosis of one test, as docs/diagnosis.md has it under "Method".
import { CLEARLY_BROKEN, claimFor } from '../burn-in/claim.js';
import { otherTimes } from '../experiments/circumstances/clock.js';
import { THAT_MAY_CURE_IT, THAT_MAY_FAIL_IT, thatMayHaveFailedIt } from '../experiments/circumstances/list.js';
import { afterItself } from '../experiments/circumstances/order.js';
import { seeds } from '../experiments/circumstances/seeds.js';
import { control, controlsUntil, learnNames, objectsToScript, trustedRun } from '../experiments/controls.js';
import { Inquiry, NeverRuns } from '../experiments/inquiry.js';
import { failed, type Method, type Run } from '../experiments/log.js';
import { answersIn, failsAsReported } from '../experiments/reported.js';
import { checkStage, Spoiled } from '../experiments/stage.js';
import type { Circumstance, Study } from '../experiments/study.js';
import { WATCHED } from '../stress/stress.js';

export const CLAIM = claimFor({});
const BASELINE_RUNS = 12;
/** With a report, a replay is likelier to show the failure than more passes are. */
const SHORT_BASELINE_RUNS = 4;
/** After a pass, this many failures in a row are a reason to suspect the stage. */
const STREAK = 3;
const TRIES_TO_WATCH_A_PASS = 6;

export function diagnosisOf(terms: Omit<Study, 'log' | 'purpose'>): Inquiry {
  return new Inquiry((log) => investigate({ ...terms, log, purpose: 'diagnosis' }));
}

/** A diagnosis with the clock as its one circumstance, for a test that has passed its repeats. */
export function datesOf(terms: Omit<Study, 'log' | 'purpose'>): Inquiry {
  return new Inquiry(function* (log): Method {
    const study: Study = { ...terms, log, purpose: 'diagnosis' };
    yield* control(study, 'observe');
    yield* tryEach(study, log.controls.some(failed) ? [] : [watch, otherTimes]);
  });
}

function* investigate(study: Study): Method {
  const { log, reported } = study;
  const baselineOf = (runs: Run[]): number => (reported && !runs.some(failed) ? SHORT_BASELINE_RUNS : BASELINE_RUNS);
  const isComplete = (runs: Run[]): boolean =>
    runs.every(failed) ? runs.length >= CLEARLY_BROKEN : runs.length >= baselineOf(runs) || endsInStreak(runs);
  while (!isComplete(log.controls)) yield* control(study, 'observe');
  const mayFailIt = reported ? thatMayHaveFailedIt(reported) : THAT_MAY_FAIL_IT;
  const circumstances: Circumstance[] = log.controls.every(failed)
    ? [watch, ...THAT_MAY_CURE_IT]
    : [checkStreak, watch, ...mayFailIt.flatMap((each) => [each, afterStrayFailure]), runOnAlone, seeds];
  yield* tryEach(study, circumstances);
}

/** It stops at the first cause that is proved, and that gives the reported failure if there is one. */
function* tryEach(study: Study, circumstances: Circumstance[]): Method {
  for (const circumstance of circumstances) {
    try {
      yield* circumstance(study);
    } catch (error) {
      if (error instanceof NeverRuns) continue;
      if (!(error instanceof Spoiled)) throw error;
      if (answersIn(study).length > 0) break;
      if (error.ownRuns === undefined) return yield { kind: 'ended', how: 'lastingState' };
      yield* afterItself(study, error.ownRuns);
    }
    if (answersIn(study).length > 0) break;
  }
  yield { kind: 'ended', how: 'finished' };
}

function endsInStreak(runs: Run[]): boolean {
  return runs.length > STREAK && runs.slice(-STREAK).every(failed);
}

function* checkStreak(study: Study): Method {
  if (endsInStreak(study.log.controls)) yield* checkStage(study);
}

/** One run in which Kiln notes what the test and its pages do. */
function* watch(study: Study): Method {
  const once = (): Method<Run> =>
    trustedRun(study, { phase: 'observe', side: 'placebo', variation: { stress: WATCHED } });
  const objects = failed(yield* once()) && !study.log.controls.some(failed) && (yield* objectsToScript(study));
  if (objects) return yield* watch(study);
  // Orders are tried from what a pass does.
  const needsPass = (): boolean =>
    !study.log.controls.every(failed) && [study.log.watched].some((run) => run && failed(run));
  for (let tries = 1; tries < TRIES_TO_WATCH_A_PASS && needsPass(); tries++) yield* once();
  yield* learnNames(study, once);
}

/** A failure that no experiment explains may be a rare one of the test's own, which each later experiment would take for a sign. */
function* afterStrayFailure(study: Study): Method {
  const { log, reported } = study;
  if (!log.evidence.some((run) => failsAsReported(run, reported))) return;
  yield* runOnAlone(study);
  yield* seeds(study);
}

/** To the bound of a burn-in, or until it is plain that it fails by itself. */
function* runOnAlone(study: Study): Method {
  if (study.log.controls.some(failed)) return;
  yield* controlsUntil(study, (runs) => runs.length >= CLAIM.runs || runs.some(failed));
  if (study.log.controls.some(failed)) yield* checkStage(study);
}
