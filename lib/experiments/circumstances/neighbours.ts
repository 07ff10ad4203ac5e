import type { Method } from '../log.js';
import { mayOverlap, type Step, stepsWith, surroundings } from '../steps.js';
import type { Study } from '../study.js';
import { tryOut } from '../try-out.js';
import { nameOfSteps, othersAmong, passingOf } from './other-tests.js';

export function besideCopies(study: Study): Method {
  return tryBeside(study, mayOverlap(study.own, study.own) ? [study.own] : [], () => 'copies of itself');
}

export function besideWhatItMet(study: Study): Method {
  const met = othersAmong(study, study.reported?.beside).filter((step) => mayOverlap(step, study.own));
  return tryBeside(study, met, nameOfSteps);
}

export function besideOthers(study: Study): Method {
  return tryBeside(study, surroundings(study.suite, study.own).concurrent, nameOfSteps);
}

function* tryBeside(study: Study, steps: Step[], nameOf: (steps: Step[]) => string): Method {
  const parts = passingOf(steps, study.log);
  if (study.workers < 2 || parts.length === 0) return;
  yield* tryOut(study, {
    cause: 'parallelism',
    parts,
    setupOf: (ids) => ({ beside: stepsWith(steps, ids) }),
    nameOf: (ids) => `beside ${nameOf(stepsWith(steps, ids))}`,
    tries: 10,
  });
}
