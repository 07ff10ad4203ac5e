import { expect, test } from 'vitest';
import { leftOverIn } from '../../../lib/races/left-over.js';
import { attemptOf } from '../../support/records.js';

/** A click makes the page write and then read. The check begins at 200 ms. */
function runOf({ answeredMs, passedMs, write = 'PUT /bio', input = 'locator.click' }) {
  const request = (name, atMs, endMs) => ({ kind: 'request', detail: 'fetch', name, atMs, endMs, lateMs: 0 });
  const steps = [
    { name: 'a.spec.ts:3', call: input, atMs: 100, endMs: 150 },
    { name: 'a.spec.ts:4', call: 'expect', atMs: 200, endMs: passedMs },
  ];
  return {
    attempt: attemptOf(),
    trace: { steps, moments: [request(write, 120, 140), request('GET /bio', 160, answeredMs)] },
  };
}

const [WAITS, DOES_WITHOUT] = [{ answeredMs: 1700, passedMs: 1900 }, { passedMs: 220 }];
const checkIn = (...runs) => leftOverIn(runs.map(runOf))?.sign.match(/a\.spec\.ts:\d/)[0];

test('a check that needed an answer at first, and then did without, passes on old data', () => {
  expect(checkIn(WAITS, DOES_WITHOUT, DOES_WITHOUT)).toBe('a.spec.ts:4');
  expect(checkIn(WAITS, DOES_WITHOUT, DOES_WITHOUT, WAITS, DOES_WITHOUT)).toBe('a.spec.ts:4');
  expect(checkIn(WAITS, DOES_WITHOUT, { answeredMs: 190, passedMs: 900 }, DOES_WITHOUT)).toBe('a.spec.ts:4');
});

test('a cold server, a check that often waits, and a page that writes nothing of the input are no sign of it', () => {
  const warm = { answeredMs: 210, passedMs: 220 };
  expect(checkIn(WAITS, warm, warm)).toBeUndefined();
  expect(checkIn(WAITS, DOES_WITHOUT, DOES_WITHOUT, WAITS)).toBeUndefined();
  expect(checkIn({ ...WAITS, write: 'GET /user' }, DOES_WITHOUT, DOES_WITHOUT)).toBeUndefined();
  expect(checkIn({ ...WAITS, input: 'page.goto' }, DOES_WITHOUT, DOES_WITHOUT)).toBeUndefined();
});
