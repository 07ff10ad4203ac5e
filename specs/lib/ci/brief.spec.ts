import { expect, test } from 'vitest';
import { toBrief } from '../../../lib/output/ci/brief.js';
import { describeSearch } from '../../../lib/output/words/searched-test.js';
import { toRaceResult } from '../../../lib/results/race-result.js';
import { attemptOf, testOf } from '../../support/records.js';

const long = 'Error: expected this\n'.repeat(1000);
const error = { message: long, stack: long, snippet: long, location: { file: 'a.spec.ts', line: 9, column: 1 } };
const attempt = attemptOf({ status: 'failed', errors: [error], stdout: long, attachments: [{ path: '/a/trace.zip' }] });
const race = {
  kind: 'request',
  summary: 'It fails when GET /a comes 20 ms late.',
  late: { name: 'GET /a' },
  failed: { file: 'a.spec.ts', line: 9, message: long },
  marginMs: 20,
  advice: ['Let it retry:', '- once();', '+ retry();'],
  reproduce: 'npx kiln reproduce a.spec.ts:1',
  timeline: { passing: { moments: Array(500).fill({ name: 'GET /b' }) } },
};
const searched = (title, fields) => ({
  ...describeSearch(testOf(title)),
  unfinished: undefined,
  verdict: 'held',
  ...fields,
});
const racy = (title, fields) =>
  searched(title, { verdict: 'racy', races: [{ ...race, ...fields }], failureGroups: [{ count: 4, error, attempt }] });
const briefOf = (tests, state) =>
  JSON.parse(JSON.stringify(toBrief(toRaceResult(tests, {}, { durationMs: 1, errors: [], notices: [], ...state }))));

test('1,000 tests with three findings are under 10 KB, and say what to do', () => {
  const brief = briefOf([
    ...Array.from({ length: 997 }, (_, at) => searched(`t${at}`)),
    ...['a', 'b', 'c'].map((title) => racy(title)),
  ]);
  expect(JSON.stringify(brief, null, 2).length).toBeLessThan(10_000);
  expect(brief).toMatchObject({ brief: true, exitCode: 1, omittedTests: 997, counts: { held: 997, racy: 3 } });
  expect(brief.tests[0]).toMatchObject({
    verdict: 'racy',
    blocks: true,
    error: { location: { line: 9 } },
    artifacts: ['/a/trace.zip'],
    reproduce: race.reproduce,
    races: [{ late: race.late, failed: { line: 9 }, advice: race.advice }],
  });
});

test('it keeps what is undecided, older or mended, and the changes that nothing checked', () => {
  const fix = { outcome: 'mended', summary: 'It passed.', repairs: [], tried: [], races: [race] };
  const changed = (file, ...statuses) => ({ file, status: statuses[0], parts: statuses.map((status) => ({ status })) });
  const brief = briefOf(
    [searched('mended', { fix }), racy('older', { older: true }), searched('open', { verdict: 'inconclusive' })],
    { doubts: ['Why.'], changedFiles: [changed('a.ts', 'run'), changed('b.ts', 'run', 'tooOld')] },
  );
  expect(brief).toMatchObject({
    tests: [
      { title: 'open', blocks: true },
      { title: 'older', blocks: false },
      { title: 'mended', blocks: false, fix: { outcome: 'mended' } },
    ],
    doubts: ['Why.'],
    changedFiles: [{ file: 'b.ts' }],
  });
});
