import { expect, test } from 'vitest';
import { rankOf, unfinishedOf, workLeftIn } from '../../../lib/races/outlook.js';
import { replayStored, toStoredRuns } from '../../../lib/races/stored-search.js';
import { searchVerdictOf } from '../../../lib/races/verdict.js';
import { learn } from '../../../lib/secrets/known.js';
import { seeded } from '../../support/records.js';
import { searchSimulated, simulatedSearch, timers } from '../../support/simulated-lab.js';

const [TIMER] = timers(1);
const isRacy = ({ lateMs }) => lateMs(TIMER) > 100;

test('the next trial and the verdict depend on the stored runs alone', async () => {
  for (let seed = 1; seed <= 20; seed++) {
    const random = seeded(seed);
    const { inquiry, lab, plan } = simulatedSearch((run) => random() < 0.1 || isRacy(run));
    const stopAt = 1 + Math.floor(30 * random());
    while (inquiry.next && lab.runs < stopAt) inquiry.record(await lab.run(inquiry.next));
    const resumed = simulatedSearch(() => expect.unreachable()).inquiry;
    replayStored(resumed, JSON.parse(JSON.stringify(toStoredRuns(inquiry.log))));
    expect(resumed.next).toEqual(inquiry.next);
    expect(searchVerdictOf(resumed.log, plan)).toEqual(searchVerdictOf(inquiry.log, plan));
  }
});

test('runs after earlier tests are not replayed as plain ones, where those tests are no longer selected', async () => {
  const { log } = await searchSimulated(({ worker }) => !worker.includes('t1'));
  const alone = simulatedSearch(() => expect.unreachable(), { place: 0 }).inquiry;
  replayStored(alone, toStoredRuns(log));
  expect(new Set(alone.log.runs.map(({ attempt }) => attempt.status))).toEqual(new Set(['failed']));
});

test('stored runs have no secret', async () => {
  const { log } = await searchSimulated(() => ({ message: 'Wrong password hunter22' }));
  learn(['hunter22']);
  expect(JSON.stringify(toStoredRuns(log))).toMatch(/^(?!.*hunter22).*Wrong password/);
});

test("a test's first runs and its first two orders go before the proof of any other", async () => {
  const ranks = async (fails) => {
    const { inquiry, lab } = simulatedSearch(fails);
    const all = [];
    for (; inquiry.next; inquiry.record(await lab.run(inquiry.next)))
      all.push(rankOf(inquiry.next, inquiry.log, { stopsAtFailures: false }));
    return all.join('');
  };
  expect(await ranks(() => false)).toMatch(/^11113+$/);
  expect(await ranks(({ lateMs }) => lateMs('afterAction:a.ts:1') > 0)).toMatch(/^1112+4$/);
  expect(await ranks(isRacy)).toMatch(/^11112+4$/);
});

test('a test whose failures are slow does not keep the others waiting', async () => {
  const { inquiry, lab } = simulatedSearch(isRacy, { failureMs: 40_000 });
  const ranks = [];
  for (; inquiry.next; inquiry.record(await lab.run(inquiry.next)))
    ranks.push(rankOf(inquiry.next, inquiry.log, { stopsAtFailures: false }));
  expect(ranks.join('')).toMatch(/^11112+4+$/);
});

test('a search that is stopped says what is cleared, suspected and left', async () => {
  const { log: whole } = await searchSimulated(isRacy);
  const firstFailure = whole.runs.findIndex(({ attempt }) => attempt.status === 'failed');
  const { log } = await searchSimulated(isRacy, { maxRuns: firstFailure + 1 });
  const [left] = workLeftIn([log]);
  expect(unfinishedOf(log, left)).toMatchObject({
    cleared: ['test'],
    suspected: { family: 'timers' },
    untried: ['requests'],
  });
  expect(Math.abs(left.runs - (whole.runs.length - log.runs.length))).toBeLessThanOrEqual(4);
  expect(left.ms).toBe(100 * left.runs);
});

test.each([
  ['sound', () => () => false],
  ['racy', () => isRacy],
  ['often failing', (random) => (run) => !run.lateMs('afterAction:a.ts:2') && random() < 0.7],
  ['flaky', (random) => () => random() < 0.5],
])('the estimate for a %s test is mostly within a factor of two', async (_, failsWith) => {
  const ratios = [];
  for (let seed = 1; seed <= 20; seed++) {
    const { inquiry, lab } = simulatedSearch(failsWith(seeded(1000 * seed)));
    const totals = [];
    while (inquiry.next) {
      inquiry.record(await lab.run(inquiry.next));
      // Before a first failure, nothing tells a racy test from a sound one.
      if (inquiry.log.runs.length >= 4) totals.push(inquiry.log.runs.length + workLeftIn([inquiry.log])[0].runs);
    }
    ratios.push(...totals.map((total) => total / inquiry.log.runs.length));
  }
  expect(ratios.filter((ratio) => ratio >= 0.5 && ratio <= 2).length / ratios.length).toBeGreaterThan(0.85);
});

test('a test that has not run is taken to need what the others do', async () => {
  const [done, untouched] = await Promise.all([Infinity, 0].map((maxRuns) => searchSimulated(isRacy, { maxRuns })));
  expect(workLeftIn([done.log, untouched.log])).toEqual([
    { runs: 0, ms: 0 },
    { runs: done.runs, ms: 100 * done.runs },
  ]);
});
