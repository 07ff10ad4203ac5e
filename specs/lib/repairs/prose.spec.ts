import { expect, test } from 'vitest';
import { proseFor } from '../../../lib/repairs/prose.js';
import { raceAt } from '../../support/simulated-repair-lab.js';

const adviceOnPause = (message) => {
  const race = raceAt(4, [], 'afterAction');
  race.failing.attempt.errors[0].message = message;
  race.failing.trace.moments.push({ kind: 'request', name: 'GET /comments', atMs: 20, endMs: 30, lateMs: 0 });
  return proseFor(race).text;
};

test.each([
  'TimeoutError: page.waitForResponse: Timeout 4000ms exceeded while waiting for event "response"',
  'Error: browserContext.waitForEvent: Test timeout of 30000ms exceeded.',
])('a wait that a pause has made too late is to begin earlier: %s', (message) => {
  expect(adviceOnPause(message)).toMatch(/^a\.ts:4 .* Begin the wait before the action/);
  expect(adviceOnPause(message)).not.toContain('/comments');
});

test('a state that ended during a pause is to be held', () => {
  expect(adviceOnPause('Error: expect(locator).toBeVisible() failed')).toContain('Hold the answer to GET /comments');
});
