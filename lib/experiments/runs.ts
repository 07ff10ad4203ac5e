// Asks for one run, in the cheapest place that the log still trusts.
import { MAX_ROUNDS } from '../burn-in/claim.js';
import type { Excuse } from '../results/race-result.js';
import { WATCHED } from '../stress/stress.js';
import { failed, isPinningDown, type Log, type Method, type Run, type Setup, signatureOf, type Trial } from './log.js';
import type { Study } from './study.js';

export interface Wanted extends Pick<Trial, 'phase' | 'side' | 'setup' | 'label' | 'isLikely' | 'isOnNewStage'> {
  inNewWorker?: boolean;
  /** In a worker in which nothing has failed. */
  inCleanWorker?: boolean;
}

export function* runOnce({ log, purpose }: Study, { inNewWorker, inCleanWorker, ...wanted }: Wanted): Method<Run> {
  const { failures } = log;
  const depthsThatFail = log.excusedBy('reuse').map(({ depth }) => depth);
  // Only failures that a treatment is expected to cause keep their worker, until one seems to have left something there.
  const keepsWorker = isPinningDown(wanted) && failures.every(({ trial }) => trial.side === 'treated');
  const isTreated = wanted.side === 'treated';
  const hasPassedAfterFailure = log.runs.some((run) => run.followsFailure && !failed(run));
  const setup = withStandingFacts(log, wanted.setup);
  yield {
    ...wanted,
    setup: keepsWorker && isTreated && setup.stress ? { ...setup, stress: { ...setup.stress, keepsWorker } } : setup,
    isOnNewStage: wanted.isOnNewStage || setup.isCold || isStageSpoiled(log),
    maxDepth: inNewWorker ? 0 : Math.min(MAX_ROUNDS, ...depthsThatFail) - 1,
    mayShareWorker: purpose === 'search' && failures.length === 0 && !inNewWorker,
    mayFollowFailure: keepsWorker && !inCleanWorker && (!isTreated || hasPassedAfterFailure),
    isAlone: log.excusedBy('sibling').length > 0 || failures.some((run) => needsSibling(log, run)),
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
export function controlOf({ purpose }: Study): Setup {
  return purpose === 'search' ? { stress: WATCHED } : {};
}

/** Excuses the failures so far that `isCovered`. */
export function* excuse(log: Log, because: Excuse, isCovered: (run: Run) => boolean): Method {
  yield { kind: 'excused', excuse: because, runs: log.evidence.filter((run) => failed(run) && isCovered(run)) };
}

/** It has failed in this way only beside a sibling. */
export function needsSibling({ failures }: Log, failure: Run): boolean {
  return failure.hadSibling && !failures.some((run) => !run.hadSibling && signatureOf(run) === signatureOf(failure));
}

export function sinceStaging({ runs }: Log): Run[] {
  const first = runs.findLastIndex(({ trial }) => trial.isOnNewStage);
  return runs.slice(Math.max(0, first));
}

export function hasOtherTests({ trial: { setup } }: Run): boolean {
  return Boolean(setup.after ?? setup.beside);
}

function isStageSpoiled(log: Log): boolean {
  const by = log.all('spoiled').at(-1)?.by;
  const last = log.runs.at(-1);
  if (!last || (last.hasNeighboursLeft && !failed(last))) return false;
  return by === 'anything' || (by === 'others' && sinceStaging(log).some(hasOtherTests));
}

function withStandingFacts(log: Log, setup: Setup): Setup {
  const after = log.all('needs').at(-1)?.steps;
  const { stress } = setup;
  const isBare = stress?.condition === 'race' && log.excusedBy('script').length > 0;
  return { ...(after && { after }), ...setup, ...(isBare && { stress: { ...stress, barePages: true } }) };
}
