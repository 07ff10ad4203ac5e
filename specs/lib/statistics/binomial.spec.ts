import { expect, test } from 'vitest';
import { failureRate, runsNeeded } from '../../../lib/statistics/binomial.js';

test.each([
  [0.05, 0.95, 59],
  [0.01, 0.95, 299],
  [0.01, 0.99, 459],
  [0.5, 0.75, 2],
])('below %d at %d confidence takes %d clean runs', (rate, confidence, runs) => {
  expect(runsNeeded(rate, confidence)).toBe(runs);
  expect(failureRate(0, runs, confidence).high).toBeLessThanOrEqual(rate);
  expect(failureRate(0, runs - 1, confidence).high).toBeGreaterThan(rate);
});

test.each([
  [1, 10, 0.00253, 0.44502],
  [5, 10, 0.18709, 0.81291],
  [10, 100, 0.049, 0.17622],
  [10, 10, 0.74113, 1],
  [0, 0, 0, 1],
])('%d failures in %d runs', (failures, runs, low, high) => {
  expect(failureRate(failures, runs, 0.95)).toEqual({ low: expect.closeTo(low, 4), high: expect.closeTo(high, 4) });
});

test('agrees with the normal approximation where terms would underflow', () => {
  expect(failureRate(50_000, 100_000, 0.95)).toEqual({
    low: expect.closeTo(0.4969, 4),
    high: expect.closeTo(0.5031, 4),
  });
});
