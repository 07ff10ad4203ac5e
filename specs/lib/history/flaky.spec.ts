import { expect, test } from 'vitest';
import { rankFlaky } from '../../../lib/history/flaky.js';
import { contentsOfRun } from '../../../lib/history/record.js';
import { collateHistory } from '../../../lib/history/test-history.js';
import { learn } from '../../../lib/secrets/known.js';
import { burnInOf, dayAt, recordsOf } from '../../support/history.js';
import { attemptOf, testOf } from '../../support/records.js';

const rank = async (records) => rankFlaky(await collateHistory(records), () => false);
const verdicts = async (records) => (await rank(records)).map(({ title, verdict }) => `${title}: ${verdict}`);

test('gives the figures of a flaky test, whatever the order of the records, and however often each is seen', async () => {
  const records = recordsOf({ a: '.R..R.', sound: '......' });
  expect(await rank([...records.toReversed(), ...records])).toMatchObject([
    {
      title: 'a',
      verdict: 'flaky',
      runs: 6,
      retryPasses: 2,
      flakeRate: { value: 2 / 6, low: expect.closeTo(0.0433, 3), high: expect.closeTo(0.7772, 3) },
      timeLostMs: 600,
      commonestError: 'a.spec.ts:1 Error: late',
      lastSeen: dayAt(4),
      strip: '.R..R.',
    },
  ]);
});

test('ranks by evidence, and puts broken tests last', async () => {
  const records = recordsOf({ broken: 'FFF', once: 'R.', often: 'R.........'.repeat(10), sound: '.'.repeat(100) });
  expect(await verdicts(records)).toEqual(['often: flaky', 'once: flaky', 'broken: broken']);
});

test('a failure is a flake only beside a pass of the same clean commit', async () => {
  const strips = { a: '.F.' };
  expect(await rank(recordsOf(strips))).toEqual([]);
  expect(await rank(recordsOf(strips, { commit: 'same', dirty: true }))).toEqual([]);
  expect(await rank(recordsOf(strips, { commit: 'same', dirty: undefined }))).toEqual([]);
  expect(await rank(recordsOf(strips, { commit: 'same' }))).toMatchObject([
    { verdict: 'flaky', mixedCommits: 1, retryPasses: 0 },
  ]);
});

test('one failed run is not yet broken', async () => {
  expect(await verdicts(recordsOf({ once: 'F', twice: 'FF' }))).toEqual(['twice: broken']);
});

test('a flaky test that now fails every time is broken', async () => {
  expect(await verdicts(recordsOf({ a: 'RR.FFF', b: 'RR...F' }))).toEqual(['b: flaky', 'a: broken']);
});

test('an outage counts against no test', async () => {
  const history = await collateHistory(recordsOf({ a: '.F', b: '.F', c: '.F', d: '.F', e: '..' }, { commit: 'same' }));
  expect(history).toMatchObject({ runs: 1, outages: 1 });
  expect(rankFlaky(history, () => false)).toEqual([]);
  const blink = Object.fromEntries(Array.from({ length: 10 }, (_, index) => [`t${index}`, 'R']));
  expect(await rank(recordsOf(blink))).toEqual([]);
});

test("a burn-in's runs count towards the rate", async () => {
  expect(await rank([burnInOf('a', 0, 40, 2)])).toMatchObject([
    { runs: 0, burnInRuns: 40, burnInFailures: 2, flakeRate: { value: 0.05 } },
  ]);
});

test('a record holds no secret from an error', () => {
  const errors = [{ message: 'GET https://ada:opensesame@shop.test/cart?key=abcdef failed for swordfish' }];
  learn(['swordfish']);
  const contents = contentsOfRun([
    { test: testOf('a'), repeats: 1, attempts: [attemptOf({ status: 'failed', errors })] },
  ]);
  expect(contents.files[0].tests[0].at(-1)).toBe('GET https://***@shop.test/cart?key=*** failed for ***');
});
