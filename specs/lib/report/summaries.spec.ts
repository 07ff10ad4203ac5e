import picocolors from 'picocolors';
import { expect, test } from 'vitest';
import { claimFor } from '../../../lib/burn-in/claim.js';
import { burnInSummary, strip } from '../../../lib/output/terminal/burn-in-summary.js';
import { toBurnInResult } from '../../../lib/results/burn-in-result.js';
import { duration, percent } from '../../../lib/results/words.js';
import { unitOf } from '../../support/records.js';
import { simulate } from '../../support/simulate.js';

const terminal = { colors: picocolors.createColors(false), columns: 100, showPath: (file) => file };

function summaryOf(titles, simulation) {
  const { tests } = simulate(
    titles.map((title) => unitOf([title])),
    simulation,
  );
  const result = toBurnInResult(
    Object.values(tests),
    { claim: claimFor(simulation) },
    { durationMs: 1500, errors: [], notices: [] },
  );
  return burnInSummary(result, terminal);
}

test('the summary leads with the flaky test and ends with the claim', () => {
  const summary = summaryOf(['sound', 'racy'], {
    fails: ({ title, repeatEachIndex }) => title === 'racy' && repeatEachIndex === 0,
  });
  expect(summary).toMatch(/^Flaky a.spec.ts:1 › racy\n/);
  expect(summary).toMatch(/59 runs, \d fresh, failure rate below 5%/);
  expect(summary).toMatch(/failure rate below 5% at 95% confidence.\n$/);
});

test('a few repeats get the weak claim that they deserve', () => {
  expect(summaryOf(['a'], { repeatEach: 5 })).toContain('below 46% at 95% confidence');
});

test('a title cannot write to the terminal or start a line', () => {
  expect(summaryOf(['a\u001b[2J\n::error::b'], { repeatEach: 1 })).toContain(String.raw`a\u001b[2J ::error::b`);
});

test('a strip that has to shrink loses no failure', () => {
  expect(strip(`${'.'.repeat(998)}F.`, 10, terminal)).toBe('·········✗');
});

test('bounds round outwards', () => {
  expect([percent(0.04951, 'up'), percent(0.04951, 'down'), percent(0.07, 'up'), percent(0.999)]).toEqual([
    '5%',
    '4.9%',
    '7%',
    '99.9%',
  ]);
  expect([12, 9960, 59_700, 3_700_000].map(duration)).toEqual(['12 ms', '10 s', '1 min 0 s', '1 h 1 min']);
});
