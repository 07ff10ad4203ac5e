import { expect, test } from 'vitest';
import { errorSignature } from '../../../lib/results/error-signature.js';
import { outcomeOf } from '../../../lib/results/suite-result.js';
import { testId } from '../../../lib/results/test-ref.js';
import { attemptOf, testOf } from '../../support/records.js';

const ATTEMPTS = {
  P: { status: 'passed' },
  F: { status: 'failed' },
  S: { status: 'skipped', expectedStatus: 'skipped' },
  N: { status: 'skipped' },
  I: { status: 'interrupted' },
};

test.each([
  ['P', 'passed'],
  ['PP', 'passed'],
  ['FP', 'flaky'],
  ['FPN', 'flaky'],
  ['PF', 'failed'],
  ['FS', 'failed'],
  ['FI', 'failed'],
  ['NP', 'passed'],
  ['N', 'didNotRun'],
  ['I', 'didNotRun'],
  ['S', 'skipped'],
  ['F P', 'failed'],
  ['FP P', 'flaky'],
  ['P ', 'didNotRun'],
  ['S P', 'passed'],
])('attempts "%s", with a space between repeats, are %s', (history, outcome) => {
  const repeats = history.split(' ');
  const attempts = repeats.flatMap((marks, repeatEachIndex) =>
    [...marks].map((mark) => attemptOf({ ...ATTEMPTS[mark], repeatEachIndex })),
  );
  expect(outcomeOf({ test: testOf('a'), repeats: repeats.length, attempts })).toBe(outcome);
});

test('an id depends on where titles divide, and on which of two namesake projects it is', () => {
  const ids = [
    testId('p', 'f', ['a b']),
    testId('p', 'f', ['a', 'b']),
    testId('p', 'f', ['a', 'b'], 1),
    testId('q', 'f', ['a', 'b']),
  ];
  expect(new Set(ids).size).toBe(4);
});

test('errors group despite ids and numbers, but not across lines', () => {
  const at = (line, message) => errorSignature({ message, location: { file: 'a.ts', line, column: 1 } });
  expect(at(1, 'Order 17 (9f3a-77bc) failed\nlog')).toBe(at(1, 'Order 204 (c0de-12ab) failed\nother'));
  expect(at(1, 'Order 17 failed')).not.toBe(at(2, 'Order 17 failed'));
  expect(at(1, 'Order 17 failed')).not.toBe(at(1, 'Cart 17 failed'));
});
