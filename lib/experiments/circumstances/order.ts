import { plural } from '../../results/words.js';
import { excuse } from '../explained.js';
import type { Method } from '../log.js';
import { prove } from '../proof.js';
import { idOfRunnable, type Runnable, runnablesWith, surroundings } from '../runnables.js';
import type { Study } from '../study.js';
import { tryOut } from '../try-out.js';
import { nameOfRunnables, othersAmong, passingOf } from './other-tests.js';

export function afterItsFile(study: Study): Method {
  return tryAfter(study, surroundings(study.suite, study.own).inFile);
}

export function afterWhatItFollowed(study: Study): Method {
  return tryAfter(study, othersAmong(study, study.reported?.before));
}

export function afterEarlierTests(study: Study): Method {
  return tryAfter(study, beyondItsFile(study));
}

export function afterLaterTests(study: Study): Method {
  return tryAfter(study, surroundings(study.suite, study.own).later);
}

export function* withWhatItNeeds(study: Study): Method {
  yield* tryAfter(study, surroundings(study.suite, study.own).inFile, { cures: true });
  if (study.log.proofs.length === 0) yield* tryAfter(study, beyondItsFile(study), { cures: true });
}

/** For a test that has come to fail alone after this many runs on one stage. */
export function* afterItself(study: Study, runs: number): Method {
  const { log, own } = study;
  const earlier = new Set(log.runs);
  const treatment = {
    cause: 'order' as const,
    parts: [idOfRunnable(own)],
    variationOf: () => ({ after: Array.from({ length: runs }, () => own) }),
    nameOf: () => `after ${plural(runs, 'run')} of its own`,
  };
  yield { kind: 'spoiled', by: 'anything' };
  if (yield* prove(study, treatment, treatment.parts)) yield* excuse(log, 'reuse', (run) => earlier.has(run));
  else yield { kind: 'spoiled', by: 'nothing' };
}

function beyondItsFile({ suite, own }: Study): Runnable[] {
  const { inFile, before } = surroundings(suite, own);
  return before.length > inFile.length ? before : [];
}

function* tryAfter(study: Study, runnables: Runnable[], { cures = false } = {}): Method {
  const parts = passingOf(runnables, study.log);
  if (parts.length === 0) return;
  const result = yield* tryOut(study, {
    cause: 'order',
    cures,
    parts,
    variationOf: (ids) => ({ after: runnablesWith(runnables, ids) }),
    nameOf: (ids) => `after ${nameOfRunnables(runnablesWith(runnables, ids))}`,
  });
  if (result.is === 'cleared' && passingOf(runnables, study.log).length < parts.length)
    yield* tryAfter(study, runnables, { cures });
}
