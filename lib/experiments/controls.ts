// Runs of the test as it is, and the failures that come from where or how Kiln ran it.
import { FAILURES_THAT_PROVE_STATE } from '../burn-in/claim.js';
import { isWear, LIVES_THAT_PROVE_WEAR, MOST_RUNS_IN_A_LIFE } from '../burn-in/second-looks/worn-worker.js';
import { varyingAddressesIn } from '../stress/request-names.js';
import { WATCHED } from '../stress/stress.js';
import { excuse, unexplainedIn } from './explained.js';
import { failed, type Log, type Method, type Phase, type Run, signatureOf, type Variation } from './log.js';
import { runnablesWith } from './runnables.js';
import { controlOf, runOnce, type Wanted } from './runs.js';
import type { Study } from './study.js';

/** How often a means must fail the test, in turn with passes without it. */
const TURNS_TO_BLAME_MEANS = 4;
/** This many controls that fail, with no pass between them, are taken to be no chance. */
export const LASTING_FAILURES = 5;

export function control(study: Study, phase: Phase = 'settle'): Method<Run> {
  return trustedRun(study, { phase, side: 'control', variation: controlOf(study) });
}

export function* controlsUntil(study: Study, isEnough: (controls: Run[]) => boolean): Method {
  while (!isEnough(study.log.controls)) yield* control(study);
}

/** A run whose failure, if it fails, is not the doing of its place. */
export function* trustedRun(study: Study, wanted: Wanted): Method<Run> {
  for (;;) {
    const run = yield* runOnce(study, wanted);
    if (!failed(run) || !(yield* excuseByPlace(study, run))) return run;
  }
}

/** Whether the failure may come from an earlier one, or does come from what its worker had run. */
export function* excuseByPlace(study: Study, failure: Run): Method<boolean> {
  const { log } = study;
  const isAlike = (run: Run): boolean => failed(run) && signatureOf(run) === signatureOf(failure);
  if (failure.followsFailure) {
    yield { kind: 'setAside', runs: [failure] };
    return true;
  }
  const isSafeDepth = failure.depth === 0 || hasPassedAsDeep(log.runs, failure);
  if (!isSafeDepth && (yield* comesWithDepth(study, failure.depth, isAlike))) {
    yield* excuse(log, 'reuse', (run) => run.depth === failure.depth && isAlike(run));
    return true;
  }
  if (failure.company.length > 0 && (yield* comesWithCompany(study, failure, isAlike))) {
    yield* excuse(log, 'company', (run) => run === failure || (run.trial.side === 'check' && isAlike(run)));
    return true;
  }
  return false;
}

/** Whether its failures so far come from the age of a worker, as when a fixture's token expires. */
export function* excuseByWear(study: Study): Method<boolean> {
  const { log } = study;
  const failures = unexplainedIn(log);
  const isWarm = ({ depth, company }: Run): boolean => depth + company.length > 0;
  if (failures.length === 0 || !failures.every(isWarm) || log.all('wearsOut').length > 0) return false;
  const isAlike = (run: Run): boolean => failures.some((each) => signatureOf(each) === signatureOf(run));
  const longestMs = 2 * Math.max(...failures.map(({ workerAgeMs }) => workerAgeMs));
  const check = { phase: 'settle', side: 'check', variation: controlOf(study) } as const;
  const agesMs: number[] = [];
  while (agesMs.length < LIVES_THAT_PROVE_WEAR) {
    let run = yield* runOnce(study, { ...check, inNewWorker: true });
    let runs = 1;
    for (; !failed(run) && run.workerAgeMs < longestMs && runs < MOST_RUNS_IN_A_LIFE; runs++)
      run = yield* runOnce(study, { ...check, maxDepth: MOST_RUNS_IN_A_LIFE });
    agesMs.push(run.workerAgeMs);
    if (!failed(run) || !isWarm(run) || !isAlike(run) || !isWear(agesMs)) return false;
    // A flake would strike these as readily.
    for (; runs > 0; runs--) if (failed(yield* rawControl(study, { inNewWorker: true }))) return false;
  }
  const again = new Set(log.failures.filter(({ trial }) => trial.side === 'check').map(signatureOf));
  yield* excuse(log, 'reuse', (run) => isWarm(run) && again.has(signatureOf(run)));
  yield { kind: 'wearsOut' };
  return true;
}

/** A delay finds its request by name. So if two runs that pass show names that are new each time, it is watched again with stars there. */
export function* learnNames(study: Study, watch: () => Method<Run>): Method {
  const first = study.log.watched;
  if (!first?.trace?.moments.some(({ kind }) => kind === 'request') || failed(first)) return;
  const second = yield* watch();
  const addresses = second.trace && !failed(second) ? varyingAddressesIn(first.trace, second.trace) : [];
  if (addresses.length === 0) return;
  yield { kind: 'varying', addresses };
  yield* watch();
}

/** Up to where it has passed in a row in one worker, reuse is not what fails it. */
function hasPassedAsDeep(runs: readonly Run[], { depth }: Run): boolean {
  return runs.some((run) => !failed(run) && !run.followsFailure && run.depth >= depth);
}

/**
 * It has passed only in a worker that other tests had used, if at all, or it has stopped passing, as when a later test
 * removes what it needs. No delay can then be seen to fail it.
 */
export function failsOnItsOwn(log: Log): boolean {
  const own = log.controls.filter(({ company }) => company.length === 0);
  return keepsFailing(log) || (own.length > 0 && own.every(failed));
}

export function keepsFailing(log: Log): boolean {
  return sinceLastPass(log).filter(({ trial }) => trial.side === 'control').length >= LASTING_FAILURES;
}

export function sinceLastPass({ evidence }: Log): Run[] {
  return evidence.slice(evidence.findLastIndex((run) => !failed(run)) + 1);
}

/** Whether it fails only when it is watched. From then on, its pages get no script. */
export function* objectsToScript(study: Study): Method<boolean> {
  if (study.log.excusedBy('script').length > 0 || !(yield* failsOnlyUnder(study, { stress: WATCHED }, {})))
    return false;
  yield* excuse(study.log, 'script', ({ trial }) => trial.variation.stress !== undefined);
  return true;
}

/** Whether this variation fails the test every time, and the other never. */
export function* failsOnlyUnder(study: Study, variation: Variation, other: Variation): Method<boolean> {
  const fails = function* (under: Variation): Method<boolean> {
    return failed(yield* runOnce(study, { phase: 'settle', side: 'check', variation: under, inNewWorker: true }));
  };
  for (let turn = 0; turn < TURNS_TO_BLAME_MEANS; turn++)
    if (!(yield* fails(variation)) || (yield* fails(other))) return false;
  return true;
}

function* comesWithDepth(study: Study, depth: number, isAlike: (run: Run) => boolean): Method<boolean> {
  for (let seen = 1; seen < FAILURES_THAT_PROVE_STATE; seen++) {
    let run = yield* rawControl(study, { inNewWorker: true });
    for (let done = 0; !failed(run) && done < depth; done++) run = yield* rawControl(study, { inNewWorker: false });
    if (run.depth !== depth || !isAlike(run)) return false;
  }
  // A test that fails every nth run would look the same, since each failure brings a new worker.
  for (let done = 0; done <= depth; done++) if (failed(yield* rawControl(study, { inNewWorker: true }))) return false;
  return true;
}

function* comesWithCompany(study: Study, { company }: Run, isAlike: (run: Run) => boolean): Method<boolean> {
  const variation = { ...controlOf(study), after: runnablesWith(study.suite, company) };
  for (let seen = 1; seen < FAILURES_THAT_PROVE_STATE; seen++) {
    if (failed(yield* rawControl(study, { inNewWorker: true }))) return false;
    if (!isAlike(yield* runOnce(study, { phase: 'settle', side: 'check', variation }))) return false;
  }
  return true;
}

function rawControl(study: Study, { inNewWorker }: { inNewWorker: boolean }): Method<Run> {
  return runOnce(study, { phase: 'settle', side: 'control', variation: controlOf(study), inNewWorker });
}
