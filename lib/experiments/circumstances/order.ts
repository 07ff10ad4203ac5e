import { plural } from '../../results/words.js';
import { excuse } from '../explained.js';
import type { Method } from '../log.js';
import { prove } from '../proof.js';
import { idOfStep, type Step, stepsWith, surroundings } from '../steps.js';
import type { Study } from '../study.js';
import { tryOut } from '../try-out.js';
import { nameOfSteps, othersAmong, passingOf } from './other-tests.js';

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
    parts: [idOfStep(own)],
    setupOf: () => ({ after: Array.from({ length: runs }, () => own) }),
    nameOf: () => `after ${plural(runs, 'run')} of its own`,
  };
  yield { kind: 'spoiled', by: 'anything' };
  if (yield* prove(study, treatment, treatment.parts)) yield* excuse(log, 'reuse', (run) => earlier.has(run));
  else yield { kind: 'spoiled', by: 'nothing' };
}

function beyondItsFile({ suite, own }: Study): Step[] {
  const { inFile, before } = surroundings(suite, own);
  return before.length > inFile.length ? before : [];
}

function* tryAfter(study: Study, steps: Step[], { cures = false } = {}): Method {
  const parts = passingOf(steps, study.log);
  if (parts.length === 0) return;
  const result = yield* tryOut(study, {
    cause: 'order',
    cures,
    parts,
    setupOf: (ids) => ({ after: stepsWith(steps, ids) }),
    nameOf: (ids) => `after ${nameOfSteps(stepsWith(steps, ids))}`,
  });
  if (result.is === 'cleared' && passingOf(steps, study.log).length < parts.length)
    yield* tryAfter(study, steps, { cures });
}
