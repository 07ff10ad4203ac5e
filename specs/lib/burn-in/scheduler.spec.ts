import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { unitsOf } from '../../../lib/burn-in/plan.js';
import { seeded, unitOf } from '../../support/records.js';
import { simulate } from '../../support/simulate.js';

const PROPERTY = { seed: 1, numRuns: 150 };
const one = () => [unitOf(['a'])];
const timesIn = (history, title) => history.filter((earlier) => earlier === title).length;
const suites = fc
  .array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 5 })
  .map((sizes) => sizes.map((size, unit) => unitOf(Array.from({ length: size }, (_, member) => `${unit}.${member}`))));

describe('evidence', () => {
  test('a clean test gets the 59 runs of the default claim, six of them fresh', () => {
    const { a } = simulate(one()).tests;
    expect(a).toMatchObject({ verdict: 'stable', runs: 59, freshRuns: 6, carriesState: false });
    expect(a.failureRate.high).toBeCloseTo(0.0495, 4);
  });

  test('repeatEach gives each test each index once, and one fresh run in ten, at least four', () => {
    const property = fc.property(
      suites,
      fc.integer({ min: 1, max: 130 }),
      fc.integer({ min: 1, max: 8 }),
      (units, repeatEach, lanes) => {
        const { tests, moments } = simulate(units, { repeatEach, lanes });
        for (const { title, runs, freshRuns, verdict } of Object.values(tests)) {
          const indexes = moments.filter((moment) => moment.title === title).map((moment) => moment.repeatEachIndex);
          expect(indexes.sort((a, b) => a - b)).toEqual([...Array(repeatEach).keys()]);
          expect({ runs, verdict }).toEqual({ runs: repeatEach, verdict: 'stable' });
          expect(freshRuns).toBeGreaterThanOrEqual(Math.min(repeatEach, Math.max(4, repeatEach / 10)));
        }
      },
    );
    fc.assert(property, PROPERTY);
  });

  test('fresh reuses no worker for a second run', () => {
    expect(simulate(one(), { fresh: true, repeatEach: 20 }).tests.a).toMatchObject({ runs: 20, freshRuns: 20 });
  });

  test('a proved flake and a clearly broken test stop early, unless the count is exact', () => {
    const units = () => [unitOf(['flaky']), unitOf(['broken'])];
    const fails = ({ title, repeatEachIndex }) => title === 'broken' || repeatEachIndex === 0;
    const early = simulate(units(), { fails, lanes: 1 }).tests;
    expect(early.flaky.verdict).toBe('flaky');
    expect(early.flaky.runs).toBeLessThan(15);
    expect(early.broken).toMatchObject({ verdict: 'broken', runs: 10 });
    const exact = simulate(units(), { fails, repeatEach: 30 }).tests;
    expect([exact.flaky.runs, exact.flaky.failures, exact.broken.runs]).toEqual([30, 1, 30]);
  });
});

describe('warm repeats', () => {
  test('carried state is never a flake, whatever its position and neighbours', () => {
    const property = fc.property(
      suites,
      fc.integer({ min: 1, max: 9 }),
      fc.integer({ min: 1, max: 4 }),
      (units, limit, lanes) => {
        const fails = ({ title, history }) => title.endsWith('.0') && timesIn(history, title) >= limit;
        const { tests, moments } = simulate(units, { fails, lanes, repeatEach: 40 });
        for (const test of Object.values(tests)) {
          expect(test).toMatchObject({ verdict: 'stable', runs: 40, failures: 0 });
          const failed = moments.some((moment) => moment.title === test.title && fails(moment));
          expect(test.carriesState).toBe(failed);
          if (failed) expect(test.freshRuns).toBe(40);
        }
      },
    );
    fc.assert(property, PROPERTY);
  });

  test('a limit that tests reach together is carried state too', () => {
    const { tests } = simulate([unitOf(['a']), unitOf(['b']), unitOf(['c'])], {
      fails: ({ history }) => history.length >= 9,
    });
    expect(Object.values(tests).map((test) => test.verdict)).toEqual(['stable', 'stable', 'stable']);
  });

  test('a test that needs the one before it is not blamed when carried state fails that one', () => {
    const fails = ({ title, history }) => (title === 'first' ? history.length > 0 : !history.includes('first'));
    const { first, second } = simulate([unitOf(['first', 'second'])], { fails }).tests;
    expect(first).toMatchObject({ verdict: 'stable', carriesState: true });
    expect(second).toMatchObject({ verdict: 'stable', carriesState: false });
  });

  test('a single failure is never dismissed, wherever it falls', () => {
    const property = fc.property(suites, fc.nat(19), fc.integer({ min: 1, max: 4 }), (units, index, lanes) => {
      const fails = ({ title, repeatEachIndex }) => title === '0.0' && repeatEachIndex === index;
      const { '0.0': flaky, ...others } = simulate(units, { fails, lanes, repeatEach: 20 }).tests;
      expect(flaky).toMatchObject({ verdict: 'flaky', runs: 20, failures: 1, carriesState: false });
      expect([...flaky.strip].sort().join('')).toBe(`${'.'.repeat(19)}F`);
      for (const other of Object.values(others)) expect(other).toMatchObject({ verdict: 'stable', runs: 20 });
    });
    fc.assert(property, PROPERTY);
  });

  test('a test that carries state can still be found flaky in fresh workers', () => {
    let freshRuns = 0;
    const fails = ({ history }) => history.length > 0 || ++freshRuns === 30;
    expect(simulate(one(), { fails }).tests.a).toMatchObject({ verdict: 'flaky', carriesState: true, failures: 1 });
  });

  test('a failure seen only in a replay still counts', () => {
    const fails = ({ title, repeatEachIndex }) => (title === 'a' ? repeatEachIndex === 1 : repeatEachIndex === 20);
    const { b } = simulate([unitOf(['b']), unitOf(['a'])], { fails, lanes: 1, repeatEach: 20 }).tests;
    expect(b).toMatchObject({ verdict: 'flaky', failures: 1 });
  });

  test('a failure that there was no time to replay is neither a flake nor forgiven', () => {
    const { a } = simulate(one(), {
      fails: ({ history }) => history.length === 1,
      lanes: 1,
      budgetMs: 1000,
      repeatEach: 60,
    }).tests;
    expect(a.verdict).toBe('inconclusive');
    const cut = simulate(one(), {
      fails: ({ history }) => history.length === 1,
      lanes: 1,
      budgetMs: 650,
      repeatEach: 60,
    }).tests.a;
    expect(cut).toMatchObject({ verdict: 'inconclusive', failures: 0, unexplainedFailures: 1 });
  });

  test('no repeat index is used twice, replays included', () => {
    const random = seeded(2);
    const { moments } = simulate(one(), { fails: () => random() < 0.2, repeatEach: 100 });
    expect(moments.length).toBeGreaterThan(100);
    expect(new Set(moments.map((moment) => moment.repeatEachIndex)).size).toBe(moments.length);
  });
});

describe('sharing lanes', () => {
  test.each([false, true])('tests that Playwright would give a worker each never share one, with fresh %s', (fresh) => {
    const { moments } = simulate([unitOf(['a']), unitOf(['b']), unitOf(['c'])], { lanes: 3, fresh });
    expect(moments.filter(({ title, history }) => history.some((other) => other !== title))).toEqual([]);
  });

  test.each([
    [1, {}],
    [4, { projectWorkers: 1 }],
  ])('with one worker, files follow each other as in a run, however long they take: %i lanes, %j', (lanes, fields) => {
    const units = ['create', 'read', 'delete'].map((title) => unitOf([title], fields));
    const { moments } = simulate(units, { lanes, durationOf: () => 9000 });
    expect(moments.map(({ title }) => title).join()).toBe(Array(59).fill('create,read,delete').join());
  });

  test('locks and project limits hold, and every test is still served', () => {
    const unit = fc.record({ locks: fc.subarray(['db', 'mail', '-exclusive-']), projectIndex: fc.nat(1) });
    const property = fc.property(
      fc.array(unit, { minLength: 1, maxLength: 8 }),
      fc.integer({ min: 2, max: 5 }),
      (fields, lanes) => {
        const units = fields.map((each, index) =>
          unitOf([`${index}`], { ...each, projectWorkers: each.projectIndex ? 2 : undefined }),
        );
        const onStart = (running) => {
          const held = running.flatMap((batch) => [...new Set(unitsOf(batch).flatMap(({ locks }) => locks))]);
          expect(new Set(held).size).toBe(held.length);
          if (held.includes('-exclusive-')) expect(running).toHaveLength(1);
          expect(
            running.filter((batch) => unitsOf(batch).some(({ projectIndex }) => projectIndex === 1)).length,
          ).toBeLessThanOrEqual(2);
        };
        const { tests } = simulate(units, { lanes, onStart, repeatEach: 12 });
        expect(Object.values(tests).map((test) => test.runs)).toEqual(units.map(() => 12));
      },
    );
    fc.assert(property, PROPERTY);
  });

  test('a budget lets quick tests finish, and shares the rest evenly among slow ones', () => {
    const durations = { slow: 4000, quick: 50, slower: 8000 };
    const units = Object.keys(durations).map((title) => unitOf([title]));
    const { slow, quick, slower } = simulate(units, {
      durationOf: (title) => durations[title],
      budgetMs: 120_000,
    }).tests;
    expect([slow.verdict, quick.verdict, slower.verdict]).toEqual(['inconclusive', 'stable', 'inconclusive']);
    expect(Math.abs(slow.runs * 4 - slower.runs * 8)).toBeLessThanOrEqual(24);
    expect(slow.runs * 4 + slower.runs * 8).toBeGreaterThan(210);
  });
});
