import { expect, test } from 'vitest';
import { migrateResult } from '../../../lib/results/stored-result.js';

test("a stored result gets its kind, and today's names of its causes", () => {
  const diagnosed = {
    cause: 'network',
    requests: ['GET /a'],
    otherCauses: [{ cause: 'network' }],
    experiments: [{ cause: 'cpu' }],
  };
  expect(migrateResult({ significance: 0.001, tests: [diagnosed] })).toEqual({
    kind: 'diagnose',
    significance: 0.001,
    tests: [{ cause: 'race', requests: ['GET /a'], otherCauses: [{ cause: 'race' }], experiments: [{ cause: 'cpu' }] }],
  });
  expect(migrateResult({ tests: [{ cause: 'besideItself' }, {}] }, 'burn-in')).toEqual({
    kind: 'burn-in',
    tests: [{ cause: 'parallelism' }, {}],
  });
});
