import { describe, expect, test } from 'vitest';
import { placeIn, thingOf } from '../../../lib/stress/thing.js';
import { seeded } from '../../support/records.js';
import { pauses, requests, searchSimulated, timers } from '../../support/simulated-lab.js';
import { UNSTEADY_RATES } from '../../support/unsteady-rates.js';

const [TIMER, OTHER_TIMER] = timers(2);

describe('a race', () => {
  test.each([...pauses(3), ...requests(3), ...timers(2)])('with %s is named, with its margin', async (id) => {
    const { verdict, named, search } = await searchSimulated(({ lateMs }) => lateMs(id) >= 120);
    expect({ verdict, named }).toEqual({ verdict: 'racy', named: [id] });
    expect(search.races[0]).toMatchObject({
      marginMs: id.includes('a.ts') ? 150 : 250,
      delayed: { failures: 4 },
      undelayed: { failures: 0 },
    });
  });

  test('is not hidden by pauses that only fail the test when they add up', async () => {
    const ids = pauses(8);
    const addsUp = (lateMs) => ids.slice(8).filter(lateMs).length >= 4;
    expect((await searchSimulated(({ lateMs }) => addsUp(lateMs) || lateMs(ids[2]) > 0, { ids })).named).toEqual([
      ids[2],
    ]);
    const held = await searchSimulated(({ lateMs }) => addsUp(lateMs), { ids });
    expect(held).toMatchObject({ verdict: 'held', summary: expect.stringContaining('add up') });
  });

  test('that is lost only at times, even under the delay, is mostly found, and never called flaky', async () => {
    const verdicts = [];
    for (let seed = 1; seed <= 200; seed++) {
      const random = seeded(seed);
      verdicts.push((await searchSimulated(({ lateMs }) => lateMs(TIMER) > 0 && random() < 0.8)).verdict);
    }
    expect(verdicts.filter((verdict) => verdict === 'racy').length).toBeGreaterThan(120);
    expect(verdicts).not.toContain('flaky');
  });

  test('that the test often loses as it is, is named by the delay that cures it', async () => {
    const random = seeded(1);
    const { verdict, search } = await searchSimulated(({ lateMs }) => !lateMs('afterAction:a.ts:2') && random() < 0.7);
    expect(verdict).toBe('racy');
    expect(search.races).toMatchObject([{ kind: 'afterAction', name: 'a.ts:2', cures: true, marginMs: 0 }]);
  });

  test('that the test mostly loses is named as surely, and nearly as soon, if its first run has passed', async () => {
    const scoreOf = async (passesFirst) => {
      const score = { named: 0, runs: 0 };
      for (let seed = 1; seed <= 40; seed++) {
        const random = seeded(seed);
        const loses = ({ run, lateMs }) => (run === 1 ? !passesFirst : lateMs(TIMER) > 0 || random() < 0.7);
        const { verdict, log } = await searchSimulated((run) => !run.lateMs('afterAction:a.ts:2') && loses(run));
        score.named += Number(verdict === 'racy');
        score.runs += log.runs.length;
      }
      return score;
    };
    const [passed, failed] = [await scoreOf(true), await scoreOf(false)];
    expect(passed.named).toBeGreaterThanOrEqual(failed.named - 2);
    expect(passed.runs).toBeLessThan(1.3 * failed.runs);
  });

  test('is seldom shown with another failure that the test also has', async () => {
    const shown = [];
    for (let seed = 1; seed <= 50; seed++) {
      const random = seeded(seed);
      const { search } = await searchSimulated(({ lateMs }) =>
        random() < 0.3 ? { message: 'its own' } : lateMs(TIMER) > 0 && { message: 'the race' },
      );
      shown.push(...search.races.map(({ failing }) => failing.attempt.errors[0].message));
    }
    expect(shown.length).toBeGreaterThan(25);
    expect(shown.filter((message) => message === 'its own').length).toBeLessThan(3);
  });

  test('that may be older does not hide another of its family', async () => {
    const { search } = await searchSimulated(
      ({ lateMs }) => lateMs(OTHER_TIMER) > 0 || (lateMs(TIMER) > 0 && { message: 'Another check' }),
      {
        plan: { goesOn: true },
      },
    );
    expect(search.races.map(({ kind, name }) => `${kind}:${name}`).sort()).toEqual([TIMER, OTHER_TIMER].sort());
  });

  test('that may be older does not hide a failure that came to no race', async () => {
    const searchWith = async (failures) => {
      let left = failures;
      const fails = ({ lateMs }) => lateMs(TIMER) > 0 || (lateMs('request:GET /r0') > 0 && left-- > 0);
      return (await searchSimulated(fails, { plan: { goesOn: true } })).doubt;
    };
    expect(await searchWith(0)).toBeUndefined();
    expect(await searchWith(1)).toContain('could not bring back');
  });

  test('on the lines that a search aims at is found, though it shows only while the rest is on time', async () => {
    const [first, , second] = pauses(2);
    const fails = ({ lateMs }) => lateMs(second) > lateMs(first);
    const { file, line } = placeIn(thingOf(second).name);
    const found = async (aim) => (await searchSimulated(fails, { ids: [first, second], plan: { aim } })).search.races;
    expect(await found([])).toEqual([]);
    expect(await found([{ file, from: line, to: line }])).toMatchObject([thingOf(second)]);
  });

  test('stands when the time ends after its proof', async () => {
    const fails = ({ lateMs }) => lateMs(TIMER) > 0;
    const verdicts = [];
    for (let maxRuns = 0; maxRuns <= (await searchSimulated(fails)).runs; maxRuns++)
      verdicts.push((await searchSimulated(fails, { maxRuns })).verdict);
    expect(verdicts.join()).toMatch(/^(inconclusive,)+racy(,racy){2,}$/);
  });
});

describe('no race is invented', () => {
  test.each(Object.keys(UNSTEADY_RATES))('for a test that fails by itself, with %s', async (name) => {
    let blamed = 0;
    for (let seed = 1; seed <= 1000; seed++) {
      const random = seeded(seed);
      const rate = UNSTEADY_RATES[name](random);
      if ((await searchSimulated(({ run }) => random() < rate(run))).verdict === 'racy') blamed++;
    }
    console.log(`With ${name}, a race in ${blamed} of 1000.`);
    expect(blamed).toBeLessThan(10);
  });

  test.each([2, 3, 4, 5])('for one that fails every run in %i', async (period) => {
    for (let phase = 0; phase < period; phase++)
      expect((await searchSimulated(({ run }) => run % period === phase)).verdict).toBe('flaky');
  });

  test('nor a flake, for one that carries state in its worker', async () => {
    for (const depth of [1, 3]) expect((await searchSimulated((run) => run.depth === depth)).verdict).toBe('held');
  });

  test('for one that objects to the means of a delay, which are then said to be out of reach', async () => {
    const intercepted = await searchSimulated(({ stress }) => stress?.late.some((id) => id.startsWith('request')));
    expect(intercepted).toMatchObject({ verdict: 'held', unreached: [{ family: 'requests' }] });
    const watched = await searchSimulated(({ stress }) => stress && !stress.barePages);
    expect(watched).toMatchObject({ verdict: 'held', summary: expect.stringContaining('Not reached: timers') });
  });

  test('for a failure under a delay that never comes back, which is no green either', async () => {
    expect((await searchSimulated(({ run }) => run === 3)).verdict).toBe('inconclusive');
  });
});

test('the other verdicts', async () => {
  expect((await searchSimulated(() => true)).verdict).toBe('broken');
  expect(await searchSimulated(({ run }) => run > 1)).toMatchObject({ verdict: 'inconclusive', repeatable: false });
  expect((await searchSimulated(() => 'skip')).verdict).toBe('skipped');
  expect((await searchSimulated(({ worker }) => !worker.includes('t1'))).verdict).toBe('held');
});

test("a test's own margin outranks the call's", async () => {
  const fails = ({ lateMs }) => lateMs(TIMER) > 200;
  expect(await searchSimulated(fails, { margin: '100ms' })).toMatchObject({ verdict: 'held' });
  expect(await searchSimulated(fails, { margin: '0' })).toMatchObject({ verdict: 'held', runs: 4 });
  expect(await searchSimulated(fails, { margin: '1s', plan: { marginMs: 50 } })).toMatchObject({ verdict: 'racy' });
  expect(await searchSimulated(fails, { margin: 'soon' })).toMatchObject({ verdict: 'inconclusive' });
});

test('the runs grow with the logarithm of the steps and requests', async () => {
  const runsAt = async (size, fails) =>
    (await searchSimulated(fails, { ids: [...pauses(size), ...requests(size)] })).runs;
  expect(await runsAt(10, () => false)).toBeLessThanOrEqual(12);
  for (const fails of [() => false, ({ lateMs }) => lateMs('afterAction:a.ts:1') > 0])
    expect(await runsAt(1000, fails)).toBeLessThanOrEqual(3 * (await runsAt(10, fails)));
});
