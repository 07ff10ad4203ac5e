// No failure is dropped unexamined, and none is called a flake that is not one.
import { expect, test } from 'vitest';
import { missingBrowser } from '../../../lib/results/outage.js';
import { rateAtAnyStop } from '../../../lib/statistics/binomial.js';
import { attemptOf, seeded, unitOf } from '../../support/records.js';
import { simulate } from '../../support/simulate.js';

const isRepeat = ({ title, history }) => history.includes(title);

test("one test's carried state does not excuse the failure of the next", () => {
  let runs = 0;
  const fails = (moment) => (moment.title === 'a' ? isRepeat(moment) : ++runs === 2);
  const { tests } = simulate([unitOf(['a', 'b'])], { fails, lanes: 1, repeatEach: 6 });
  expect(tests).toMatchObject({ a: { verdict: 'stable', carriesState: true }, b: { verdict: 'flaky' } });
});

test('a test that only needs its predecessor is not blamed when that carries state', () => {
  const fails = (moment) => (moment.title === 'a' ? isRepeat(moment) : !moment.history.includes('a'));
  const { tests } = simulate([unitOf(['a', 'b'])], { fails, lanes: 1 });
  expect(tests.b).toMatchObject({ verdict: 'stable', carriesState: false, discountedFailures: 3 });
});

test('in any history, every failure is counted or explained, and a chance failure of a sound worker is never stable', () => {
  for (let seed = 1; seed <= 1500; seed++) {
    const random = seeded(seed);
    const kinds = Object.fromEntries([...'abcde'].map((title) => [title, Math.floor(random() * 4)]));
    const byChance = new Map();
    const fails = (moment) => {
      const { title, history } = moment;
      const behaviours = [false, history.filter((other) => other === title).length === 1 + (seed % 3), false, false];
      if (kinds[title] < 2) return behaviours[kinds[title]];
      // At most twice, since three failures at one point are what carried state looks like.
      const isHit = (byChance.get(title) ?? 0) < 2 && random() < 0.04;
      if (isHit) byChance.set(title, (byChance.get(title) ?? 0) + 1);
      return isHit;
    };
    const options = {
      fails,
      lanes: 1 + (seed % 2),
      repeatEach: seed % 5 ? 12 : undefined,
      budgetMs: seed % 7 ? undefined : 3000,
    };
    const { tests, moments } = simulate([unitOf(['a', 'b', 'c']), unitOf(['d']), unitOf(['e'])], options);
    for (const [title, { verdict, failures, unexplainedFailures, discountedFailures = 0 }] of Object.entries(tests)) {
      const seen = moments.filter((moment) => moment.title === title && moment.failed).length;
      expect(failures + unexplainedFailures + discountedFailures, `seed ${seed}`).toBe(seen);
      if (byChance.has(title)) expect(verdict, `seed ${seed}, ${title}`).not.toBe('stable');
      else expect(verdict, `seed ${seed}, ${title}`).not.toMatch(/flaky|broken/);
    }
  }
});

test.each([1, 3, 20])('a test that uses something up after %i runs is not repeatable, and no flake', (supply) => {
  for (const lanes of [1, 2]) {
    let runs = 0;
    const { tests } = simulate([unitOf(['a'])], { fails: () => ++runs > supply, lanes });
    expect(tests.a).toMatchObject({ verdict: 'inconclusive', repeatable: false });
  }
});

test('the bound for first runs rests on those alone', () => {
  const { freshRuns, freshFailureRate } = simulate([unitOf(['a'])]).tests.a;
  expect([freshRuns, freshFailureRate.high]).toEqual([6, expect.closeTo(0.393, 3)]);
});

test('the interval of a test that stopped at a failure holds as often as it says', () => {
  for (const rate of [0.01, 0.1, 0.5]) {
    let wrong = 0;
    for (let runs = 1; runs <= 2000; runs++) {
      const { low, high } = rateAtAnyStop(1, runs, 0.95);
      if (rate < low || rate > high) wrong += rate * (1 - rate) ** (runs - 1);
    }
    expect(wrong).toBeLessThan(0.05);
  }
});

test.each([
  ["Error: browserContext.newPage: Executable doesn't exist at /cache/ffmpeg-1011/ffmpeg-linux", 'install ffmpeg'],
  ['Error: browserType.launch: closed\nLooks like you launched a headed browser without having a XServer', 'xvfb-run'],
  ['Error: EMFILE: too many open files, open /a', 'ulimit'],
])('what the machine lacks is no failure of a test: %s', (message, fix) => {
  expect(missingBrowser(attemptOf({ status: 'failed', errors: [{ message }] }))).toContain(fix);
});
