// The lab knows why each run failed, and the search does not. A pass may only stand over failures that were Kiln's doing.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { joinVerdicts } from '../../../lib/races/gate.js';
import { seeded } from '../../support/records.js';
import { pauses, requests, searchSimulated, timers } from '../../support/simulated-lab.js';

const STEADY = [...pauses(2), ...requests(2), ...timers(2)];
const NEW_EACH_RUN = {
  none: () => [],
  request: (run) => [`request:GET /users/u${run}x/total`],
  // No pattern fits these two.
  path: (run) => [`request:GET /${'a/'.repeat(run)}b`],
  timer: (run) => [`timer:/page-${run}.html:9:1`],
};
const AIM = [{ file: 'a.ts', from: 1, to: 1 }];

const worlds = fc.record({
  seed: fc.integer({ min: 1, max: 1e6 }),
  varies: fc.constantFrom(...Object.keys(NEW_EACH_RUN)),
  isAimed: fc.boolean(),
  hasCompany: fc.boolean(),
  unheld: fc.subarray(['afterAction', 'request', 'timer']),
  /** The place among the run's things of one whose delay fails it. The last is the one that varies. */
  racesWith: fc.option(fc.constantFrom(0, 1, 4, 6, -1, -1)),
  failsOnRun: fc.option(fc.integer({ min: 1, max: 8 })),
  rate: fc.constantFrom(0, 0, 0.2, 0.5),
  curedBy: fc.constantFrom('nothing', 'a pause', 'any delay'),
  /** Failures that really are Kiln's doing. */
  objectsTo: fc.constantFrom('nothing', 'nothing', 'company', 'reuse', 'interception'),
});

async function search(world, plan = {}) {
  const random = seeded(world.seed);
  // Neighbouring seeds start alike.
  for (let skipped = 0; skipped < 5; skipped++) random();
  let ownFailures = 0;
  const fails = ({ run, moments, company, depth, intercepted }) => {
    const late = moments.filter(({ lateMs }) => lateMs > 0);
    const isCured = {
      nothing: false,
      'a pause': late.some(({ kind }) => kind === 'afterAction'),
      'any delay': late.length > 0,
    };
    const objects = { company: company.length > 0, reuse: depth === 2, interception: intercepted };
    if (objects[world.objectsTo]) return { message: 'Kiln did it' };
    const losesRace = world.racesWith !== null && moments.at(world.racesWith).lateMs > 0;
    const isOwn = losesRace || run === world.failsOnRun || (random() < world.rate && !isCured[world.curedBy]);
    ownFailures += Number(isOwn);
    return isOwn && { message: losesRace ? 'A race' : 'By chance' };
  };
  const searched = await searchSimulated(fails, {
    ids: (run) => [...STEADY, ...NEW_EACH_RUN[world.varies](run)],
    holds: ({ kind }) => !world.unheld.includes(kind === 'beforeRead' ? 'afterAction' : kind),
    company: world.hasCompany ? ['t0'] : [],
    plan: { ...plan, aim: world.isAimed ? AIM : [] },
  });
  return { ...searched, ownFailures };
}

const SETTINGS = { seed: 29, numRuns: 3000 };

test('a test that has failed by itself is not held', async () => {
  let held = 0;
  const property = fc.asyncProperty(worlds, async (world) => {
    const { verdict, excused, ownFailures } = await search(world);
    held += Number(verdict === 'held');
    if (ownFailures > 0) expect(verdict, JSON.stringify(excused)).not.toBe('held');
  });
  await fc.assert(property, SETTINGS);
  expect(held).toBeGreaterThan(10);
});

test('nor is it stable, though it passes all its repeats', async () => {
  const property = fc.asyncProperty(worlds, async (world) => {
    const { search: found, ownFailures, ...test } = await search(world, { isRepeatedNext: true });
    const { verdict } = joinVerdicts({ verdict: 'stable' }, { test, search: found }, 0.95);
    if (ownFailures > 0) expect(verdict).not.toBe('stable');
  });
  await fc.assert(property, SETTINGS);
});

const SOUND = { varies: 'none', unheld: [], racesWith: null, failsOnRun: null, rate: 0, objectsTo: 'nothing' };

test.each(['nothing', 'a pause', 'any delay'])(
  'one that fails half of its runs, and that %s cures, is held at most 7 times in 100',
  async (curedBy) => {
    let held = 0;
    for (let seed = 1; seed <= 2000; seed++) {
      const world = { ...SOUND, seed, rate: 0.5, curedBy, isAimed: seed % 2 === 0, hasCompany: seed % 3 === 0 };
      if ((await search(world)).verdict === 'held') held++;
    }
    expect(held).toBeLessThanOrEqual(140);
  },
);

test('passes in which nothing was held show nothing, and a family that was not held is not claimed', async () => {
  expect(await search({ ...SOUND, unheld: ['afterAction', 'request', 'timer'] })).toMatchObject({
    verdict: 'inconclusive',
  });
  expect(await search({ ...SOUND, unheld: ['timer'] })).toMatchObject({
    verdict: 'held',
    summary: expect.stringMatching(/^It held with its steps and requests up to .* Not reached: timers/),
  });
});

test('a request whose path is new in each run is named by what stays', async () => {
  const { named } = await search({ ...SOUND, varies: 'request', racesWith: -1 });
  expect(named).toEqual(['request:GET /users/**/total']);
});

test('a failure that comes whenever Kiln reads source maps is excused, and one that comes once is not', async () => {
  const plan = { aim: AIM };
  expect(await searchSimulated(({ stress }) => stress.locates, { plan })).toMatchObject({
    verdict: 'held',
    excused: [{ because: 'placebo' }],
  });
  let left = 1;
  const once = await searchSimulated(({ stress }) => stress.locates && left-- > 0, { plan });
  expect([once.verdict, left]).toEqual(['inconclusive', -1]);
});

test('a worker that wears out at no fixed run is no flake, and hides no race', async () => {
  const wearing = (random) => {
    let limit = 0;
    return ({ depth }) => {
      if (depth === 0) limit = 4 + Math.floor(4 * random());
      return depth >= limit;
    };
  };
  for (let seed = 1; seed <= 30; seed++) {
    expect((await searchSimulated(wearing(seeded(seed)))).verdict).toBe('held');
    const [wears, [timer]] = [wearing(seeded(seed)), timers(1)];
    const racy = await searchSimulated((run) => wears(run) || (run.lateMs(timer) > 0 && { message: 'late' }));
    expect(racy.named).toEqual([timer]);
  }
});
