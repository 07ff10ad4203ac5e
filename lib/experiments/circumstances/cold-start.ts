import { failed, type Method } from '../log.js';
import type { Study } from '../study.js';
import { tryOut } from '../try-out.js';

/** For a test that has failed in its first run alone. */
export function* coldStart(study: Study): Method {
  if (study.log.controls.findLastIndex(failed) !== 0) return;
  yield* tryOut(study, {
    cause: 'coldStart',
    parts: ['coldStart'],
    variationOf: () => ({ isCold: true }),
    nameOf: () => 'as the first test after the servers and set-up have started',
  });
}
