import { describeStress, MAX_CPU_RATE, type Stress } from '../../stress/stress.js';
import type { Method } from '../log.js';
import type { Study } from '../study.js';
import { tryOut } from '../try-out.js';

const SLOW: Stress = { condition: 'cpu', rate: MAX_CPU_RATE };

export function* slowCpu(study: Study): Method {
  const loadsAPage = study.log.watched?.trace?.moments.some(({ kind }) => kind === 'request');
  if (!loadsAPage) return;
  yield* tryOut(study, {
    cause: 'cpu',
    parts: ['cpu'],
    variationOf: () => ({ stress: SLOW }),
    nameOf: () => `with ${describeStress(SLOW)}`,
    tries: 4,
  });
}
