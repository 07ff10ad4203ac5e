// Asks for one run, in the cheapest place that the log still trusts.
import { MAX_ROUNDS } from '../burn-in/claim.js';
import { WATCHED } from '../stress/stress.js';
import { failed, followsHint, type Log, type Method, type Run, type Trial, type Variation } from './log.js';
import { patienceFor } from './patience.js';
import type { Study } from './study.js';

export interface Wanted extends Pick<Trial, 'phase' | 'side' | 'variation' | 'label' | 'isLikely' | 'isOnNewStage'> {
  inNewWorker?: boolean;
  /** With its full timeouts, and in a worker in which nothing has failed. */
  isInFull?: boolean;
  /** Its worker may have had this many of its runs, which can be more than usual. */
  maxDepth?: number;
}

export function* runOnce(study: Study, { inNewWorker: isAsked, isInFull, ...wanted }: Wanted): Method<Run> {
  const { log, purpose, goesOn } = study;
  const { failures } = log;
  const inNewWorker = isAsked || log.all('wearsOut').length > 0;
  const depthsThatFail = log.excusedBy('reuse').map(({ depth }) => depth);
  // Only failures that a treatment is expected to cause keep their worker, until one seems to have left something there.
  // What it left could only be set aside, and a test with an accepted race could then never pass.
  const keepsWorker = !goesOn && followsHint(wanted) && failures.every(({ trial }) => trial.side === 'treated');
  const isTreated = wanted.side === 'treated';
  const hasPassedAfterFailure = log.runs.some((run) => run.followsFailure && !failed(run));
  const variation = withStandingFacts(log, wanted.variation);
  const patience = isInFull ? undefined : patienceFor(log, wanted);
  // Only a run that is watched can end early. With a pinned clock or seed, the plain run is the experiment.
  const mayEndEarly =
    wanted.side !== 'check' && (patience || log.controls.some(failed)) && !variation.clock && !variation.seed;
  const isOnlyTimed = Boolean(!variation.stress && mayEndEarly);
  const stress = isOnlyTimed ? { ...WATCHED, barePages: true } : variation.stress;
  const shortcuts = { ...(keepsWorker && isTreated && !isOnlyTimed && { keepsWorker }), ...(patience && { patience }) };
  yield {
    ...wanted,
    variation: stress ? { ...variation, stress: { ...stress, ...shortcuts } } : variation,
    ...(isOnlyTimed && { isOnlyTimed }),
    isOnNewStage: wanted.isOnNewStage || variation.isCold || isStageSpoiled(log),
    maxDepth: inNewWorker ? 0 : (wanted.maxDepth ?? Math.min(MAX_ROUNDS, ...depthsThatFail) - 1),
    mayShareWorker: purpose === 'search' && failures.length === 0 && !inNewWorker,
    mayFollowFailure: keepsWorker && !isInFull && (!isTreated || hasPassedAfterFailure),
  };
  const run = log.runs.at(-1);
  if (!run) throw new Error('A method went on before its run was in the log.');
  return run;
}

/** One run, or beside other tests as many as it takes for each of those to have its turn. A failure is the last. */
export function* runTurn(study: Study, wanted: Wanted): Method<Run[]> {
  const runs = [yield* runOnce(study, wanted)];
  while (runs.every((run) => !failed(run) && run.hasNeighboursLeft)) runs.push(yield* runOnce(study, wanted));
  return runs;
}

/** A search watches every run, since any may have to show what the test does. A diagnosis leaves its control plain. */
export function controlOf({ purpose }: Study): Variation {
  return purpose === 'search' ? { stress: WATCHED } : {};
}

export function sinceStaging({ runs }: Log): Run[] {
  const first = runs.findLastIndex(({ trial }) => trial.isOnNewStage);
  return runs.slice(Math.max(0, first));
}

export function hasOtherTests({ trial: { variation } }: Run): boolean {
  return Boolean(variation.after ?? variation.beside);
}

function isStageSpoiled(log: Log): boolean {
  const by = log.all('spoiled').at(-1)?.by;
  const last = log.runs.at(-1);
  if (!last || (last.hasNeighboursLeft && !failed(last))) return false;
  return by === 'anything' || (by === 'others' && sinceStaging(log).some(hasOtherTests));
}

function withStandingFacts(log: Log, variation: Variation): Variation {
  const after = log.all('needs').at(-1)?.runnables;
  const { stress } = variation;
  const isBare = stress?.condition === 'race' && log.excusedBy('script').length > 0;
  const varying = log.all('varying').at(-1)?.addresses;
  const standing = stress && { ...stress, ...(isBare && { barePages: true }), ...(varying && { varying }) };
  return { ...(after && { after }), ...variation, ...(standing && { stress: standing }) };
}
