import type { Method } from '../log.js';
import type { Study } from '../study.js';
import { tryOut } from '../try-out.js';

/** Between them, one is always on another day than UTC. */
const [EAST, WEST] = ['Pacific/Kiritimati', 'Pacific/Pago_Pago'];

/** The variables of each, by its name. Those of one group can be set together. */
const GROUPS: Record<string, Record<string, string>>[] = [
  {
    'with CI=true': { CI: 'true' },
    [`in the time zone ${EAST}`]: { TZ: EAST },
    'in the locale de-DE': { LC_ALL: 'de_DE.UTF-8' },
  },
  { [`in the time zone ${WEST}`]: { TZ: WEST } },
];

export function* otherEnvironment(study: Study): Method {
  for (const group of GROUPS) {
    const result = yield* tryOut(study, {
      cause: 'environment',
      parts: Object.keys(group),
      variationOf: (names) => ({ env: Object.assign({}, ...names.map((name) => group[name])) }),
      nameOf: (names) => names.join(', '),
    });
    if (result.is === 'proved') return;
  }
}
