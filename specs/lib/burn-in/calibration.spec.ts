import { expect, test } from 'vitest';
import { seeded, unitOf } from '../../support/records.js';
import { simulate } from '../../support/simulate.js';

const BURN_INS = 20_000;

// In theory 0.95 ** 59, which is 4.85%. The replays of warm failures must not add to that.
test('a test that fails 5% of the time is called stable in at most 5% of burn-ins', () => {
  const random = seeded(1);
  let stable = 0;
  for (let done = 0; done < BURN_INS; done++)
    stable += Number(simulate([unitOf(['a'])], { fails: () => random() < 0.05 }).tests.a.verdict === 'stable');
  console.log(`Stable in ${stable} of ${BURN_INS}.`);
  expect(stable / BURN_INS).toBeLessThanOrEqual(0.05);
  expect(stable / BURN_INS).toBeGreaterThan(0.04);
});
