// No failure is forgotten, and none that Kiln's own shortcuts cause is held against a test.
import { expect, test } from 'vitest';
import { searchVerdictOf, VERDICT_OF } from '../../../lib/races/verdict.js';
import { seeded } from '../../support/records.js';
import { pauses, searchSimulated, simulatedSearch, timers } from '../../support/simulated-lab.js';

const [TIMER] = timers(1);
const own = (worker) => worker.filter((title) => title === 't2').length;

/** Each is sound as Playwright runs it. */
const SOUND = {
  company: [({ worker }) => worker.includes('t0'), { company: ['t0'] }],
  reuse: [({ worker }) => own(worker) >= 2, {}],
  need: [({ worker }) => !worker.includes('t1'), {}],
  script: [({ stress }) => stress && !stress.barePages, {}],
};

test.each(Object.keys(SOUND))('a failure that comes from %s is excused, and said to be', async (because) => {
  expect(await searchSimulated(...SOUND[because])).toMatchObject({
    verdict: 'held',
    excused: [{ because, failures: expect.any(Number) }],
    failureGroups: [],
  });
});

test.each(Object.keys(SOUND))('it condemns no test wherever the search is stopped: %s', async (because) => {
  const { inquiry, lab, plan } = simulatedSearch(...SOUND[because]);
  while (inquiry.next) {
    expect(VERDICT_OF[searchVerdictOf(inquiry.log, plan).reason]).toBe('inconclusive');
    inquiry.record(await lab.run(inquiry.next));
  }
});

test.each(Object.keys(SOUND))('it hides no race: %s', async (because) => {
  const [fails, options] = SOUND[because];
  const pause = 'afterAction:a.ts:2';
  const { named } = await searchSimulated(
    (run) => fails(run) || (run.lateMs(pause) > 0 && { message: 'late' }),
    options,
  );
  expect(named).toEqual([pause]);
});

test('a need shows when a test that passed in a shared worker gets one of its own', async () => {
  const needs = ({ worker }) => !worker.includes('t1');
  const racy = await searchSimulated((run) => needs(run) || run.lateMs(TIMER) > 0, { company: ['t1'] });
  expect(racy).toMatchObject({ named: [TIMER], search: { after: [{ index: 0 }, { index: 1 }] } });
  // The test that it needs comes later in its file.
  const first = await searchSimulated((run) => needs(run) || run.lateMs(TIMER) > 0, { company: ['t1'], place: 0 });
  expect(first.search.after).toMatchObject([{ index: 1 }]);
});

test('a test whose need a later test takes away, between two of its runs, gets the earlier tests', async () => {
  const fails = ({ run, worker }) => run > 2 && !worker.includes('t1');
  expect(await searchSimulated(fails)).toMatchObject({ verdict: 'held', search: { after: [{}, {}] } });
});

test('three failures in a row are no proof of a need', async () => {
  expect(await searchSimulated(({ run }) => run <= 3)).toMatchObject({ verdict: 'flaky', undelayed: { failures: 3 } });
});

test('one failure in a shared worker counts, if the same tests do not bring it back', async () => {
  expect(await searchSimulated(({ run }) => run === 1, { company: ['t0'] })).toMatchObject({ verdict: 'flaky' });
});

test('a race is proved in clean workers if its failure leaves something behind', async () => {
  const { named, excused, search } = await searchSimulated((run) => run.followsFailure || run.lateMs(TIMER) > 0);
  expect({ named, excused }).toEqual({ named: [TIMER], excused: undefined });
  expect(search.races[0].undelayed.failures).toBe(0);
  expect(search.races[0].delayed.runs).toBeGreaterThan(4);
});

test('what a failure leaves behind is not proved as a race', async () => {
  // The second run fails by chance, and so does the first of the proof. From there on, the worker is spoiled.
  const { verdict } = await searchSimulated(({ run, followsFailure }) => run === 2 || run === 3 || followsFailure, {
    ids: [TIMER],
  });
  expect(verdict).toBe('inconclusive');
});

test('one race that is lost only at times is not taken for delays that add up', async () => {
  for (let seed = 1; seed <= 400; seed++) {
    const random = seeded(seed);
    const { excused } = await searchSimulated(({ lateMs }) => lateMs('request:GET /r1') > 0 && random() < 0.85);
    expect(excused).toBeUndefined();
  }
});

test('a search that is stopped among delayed failures does not call the test used up', async () => {
  const ids = pauses(100);
  const fails = ({ stress }) => stress.late.length > 0;
  expect((await searchSimulated(fails, { ids, maxRuns: 8 })).search.reason).toBe('stopped');
});

const PLACES = [0, 1, 2].flatMap((place) => [0.5, 0.8].map((rate) => [rate, place]));

test.each(PLACES)(
  'a test that fails %d of its runs, at place %i of its file, is held at most 7 times in 100',
  async (rate, place) => {
    let held = 0;
    for (let seed = 1; seed <= 1000; seed++) {
      const random = seeded(seed);
      // Neighbouring seeds start alike.
      for (let skipped = 0; skipped < 5; skipped++) random();
      const options = { place, ids: [], company: place > 0 ? ['t0'] : [] };
      if ((await searchSimulated(() => random() < rate, options)).verdict === 'held') held++;
    }
    console.log(`At ${rate} and place ${place}, held in ${held} of 1000.`);
    expect(held).toBeLessThanOrEqual(70);
  },
);
