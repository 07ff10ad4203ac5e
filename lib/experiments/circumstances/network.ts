// The late requests of a diagnosis. Unlike a race's, several may be late together, and a short timeout runs on meanwhile.
import { describeStress, type Stress } from '../../stress/stress.js';
import { NO_TIMELINE, suspectsIn } from '../../stress/trace.js';
import type { Method } from '../log.js';
import type { Study } from '../study.js';
import { lateTreatment, screenAll } from './late-things.js';
import { Screens } from './screens.js';

export const LONG_DELAY_MS = 1000;

export function slowNetwork(study: Study): Method {
  const seen = study.log.watched?.trace ?? NO_TIMELINE;
  const stressOf = (late: string[], delayMs: number): Stress => ({
    condition: 'network',
    delayMs,
    requests: late.flatMap((id) =>
      id === 'request' ? suspectsIn(seen, late).map(({ name }) => name) : id.replace('request:', ''),
    ),
  });
  return screenAll(study, new Screens(seen, ['requests'], Math.max(LONG_DELAY_MS, study.marginMs)), (screen) => ({
    ...lateTreatment(screen, seen),
    cause: 'network',
    needsOnePart: false,
    setupOf: (late, delayMs = screen.delayMs) => ({ stress: stressOf(late, delayMs) }),
    placeboOf: (late) => ({ stress: stressOf(late, 0) }),
    nameOf: (late) =>
      late.length > 2 || late[0] === 'request'
        ? `with requests delayed by ${screen.delayMs} ms`
        : `with ${describeStress(stressOf(late, screen.delayMs))}`,
  }));
}
