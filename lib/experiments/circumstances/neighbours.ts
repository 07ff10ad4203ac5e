import type { Method } from '../log.js';
import { mayOverlap, type Runnable, runnablesWith, surroundings } from '../runnables.js';
import type { Study } from '../study.js';
import { tryOut } from '../try-out.js';
import { nameOfRunnables, othersAmong, passingOf } from './other-tests.js';

export function besideCopies(study: Study): Method {
  return tryBeside(study, mayOverlap(study.own, study.own) ? [study.own] : [], () => 'copies of itself');
}

export function besideWhatItMet(study: Study): Method {
  const met = othersAmong(study, study.reported?.beside).filter((runnable) => mayOverlap(runnable, study.own));
  return tryBeside(study, met, nameOfRunnables);
}

export function besideOthers(study: Study): Method {
  return tryBeside(study, surroundings(study.suite, study.own).concurrent, nameOfRunnables);
}

function* tryBeside(study: Study, runnables: Runnable[], nameOf: (runnables: Runnable[]) => string): Method {
  const parts = passingOf(runnables, study.log);
  if (study.workers < 2 || parts.length === 0) return;
  yield* tryOut(study, {
    cause: 'parallelism',
    parts,
    variationOf: (ids) => ({ beside: runnablesWith(runnables, ids) }),
    nameOf: (ids) => `beside ${nameOf(runnablesWith(runnables, ids))}`,
    tries: 10,
  });
}
