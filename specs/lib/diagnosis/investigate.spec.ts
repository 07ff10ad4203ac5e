import { expect, test } from 'vitest';
import { chanceOfMoreFailures } from '../../../lib/statistics/counts.js';
import { seeded } from '../../support/records.js';
import { diagnoseSimulated } from '../../support/simulated-lab.js';
import { UNSTEADY_RATES } from '../../support/unsteady-rates.js';

const named = (...titles) => titles.map((title) => ({ title }));
const proofOf = (name) => expect.objectContaining({ name: expect.stringContaining(name), significant: true });
const own = (history) => history.filter((title) => title === 't8').length;
/** As quick as a pass, and after a timeout. */
const FAILURES_MS = [100, 5000];

test.each([
  ['a polluted worker', ({ worker }) => worker.includes('t3'), { cause: 'order', polluters: named('t3') }],
  [
    'a polluted server',
    ({ server }) => server.includes('t3'),
    { polluters: named('t3'), summary: expect.stringContaining('outside the worker') },
  ],
  ['a later polluter', ({ server }) => server.includes('t9'), { polluters: named('t9') }],
  ['two polluters', ({ server }) => server.includes('t1') && server.includes('t6'), { polluters: named('t1', 't6') }],
  ['its own first run', ({ server }) => own(server) >= 1, { cause: 'order', polluters: named('t8') }],
  ['its own fifth run', ({ server }) => own(server) >= 5, { cause: 'order', polluters: named('t8') }],
  ['its own twentieth run', ({ server }) => own(server) >= 20, { cause: 'order', polluters: named('t8') }],
  ['a need in the worker', ({ worker }) => !worker.includes('t2'), { cause: 'order', needs: named('t2') }],
  ['a need on the server', ({ server }) => !server.includes('t2'), { cause: 'order', needs: named('t2') }],
  ['state that outlives the stage', ({ ever }) => ever.includes('t3'), { cause: 'inconclusive' }],
  ['its copies', ({ beside }) => beside.includes('t8'), { cause: 'parallelism', neighbours: named('t8') }],
  ['a neighbour', ({ beside }) => beside.includes('t4'), { cause: 'parallelism', neighbours: named('t4') }],
  [
    'a slow request',
    ({ lateMs }) => lateMs('request:GET /r2') > 120,
    { cause: 'race', experiments: expect.arrayContaining([proofOf('GET /r2')]) },
  ],
  ['a request that is slower than any page', ({ lateMs }) => lateMs('request:GET /r2') > 700, { cause: 'race' }],
  ["Kiln's own interception", ({ intercepted }) => intercepted, { cause: 'notReproduced' }],
  ['a slow CPU', ({ cpuRate }) => cpuRate > 2, { cause: 'cpu' }],
  ['CI', ({ env }) => env.CI === 'true', { cause: 'environment', summary: 'It fails with CI=true.' }],
  [
    'the west',
    ({ env }) => env.TZ === 'Pacific/Pago_Pago',
    { cause: 'environment', advice: [expect.stringContaining('timezoneId')] },
  ],
  ['everything', () => true, { cause: 'broken' }],
  ['nothing', () => false, { cause: 'notReproduced', control: { runs: 59, failures: 0 } }],
  ['a second run in one worker', ({ worker }) => own(worker) >= 1, { cause: 'notReproduced' }],
  ['a seventh run in one worker', ({ worker }) => own(worker) >= 6, { cause: 'notReproduced' }],
  ['one warm run, once', ({ ever }) => own(ever) === 8, { cause: 'random', control: { failures: 1 } }],
])('a test that is failed by %s', async (_, fails, expected) => {
  for (const failureMs of FAILURES_MS) expect(await diagnoseSimulated(fails, { failureMs })).toMatchObject(expected);
});

test.each([
  ['a stress', ({ cpuRate }) => cpuRate > 1, { runs: 3, failures: 3, control: { runs: 17 } }],
  ['a worker of its own', ({ env }) => env.CI === 'true', { runs: 4, failures: 4, control: { runs: 11 } }],
])('a failure that waits for a timeout is confirmed with fewer failures, under %s', async (_, fails, expected) => {
  const { experiments } = await diagnoseSimulated(fails, { failureMs: 5000 });
  expect(experiments.at(-1)).toMatchObject({ ...expected, significant: true });
});

test('a stress and its control share workers, which outlive the failures of its proof', async () => {
  const { experiments, workers } = await diagnoseSimulated(({ cpuRate }) => cpuRate > 1, { ids: ['request:GET /'] });
  expect(experiments.at(-1)).toMatchObject({
    runs: 5,
    failures: 5,
    control: { runs: 8, failures: 0 },
    significant: true,
  });
  // Two for the control, two for other environments, one for the screens after those, one to check the stage, and one for
  // the 13 runs of the proof that it has no room for.
  expect(workers).toBe(7);
});

test('one polluter is found in a number of runs that grows with the logarithm of the suite', async () => {
  for (const count of [8, 50, 1024]) {
    for (const culprit of [0, count >> 1, count - 1]) {
      const test = await diagnoseSimulated(({ server }) => server.includes(`t${culprit}`), {
        size: count + 1,
        own: count,
      });
      expect(test.polluters).toMatchObject(named(`t${culprit}`));
      expect(test.experiments.find(({ phase }) => phase === 'narrowing').runs).toBeLessThanOrEqual(
        2 * Math.ceil(Math.log2(count)),
      );
    }
  }
});

async function causesOver(seeds, rateOf) {
  const counts = {};
  for (let seed = 1; seed <= seeds; seed++) {
    const random = seeded(seed);
    const { cause } = await diagnoseSimulated((circumstances) => random() < rateOf(circumstances), {
      failureMs: FAILURES_MS[seed % 2],
    });
    counts[cause] = (counts[cause] ?? 0) + 1;
  }
  return counts;
}

test.each([0.1, 0.3, 0.6])('a test that fails at random, %d of the time, is seldom given a cause', async (rate) => {
  const { random, inconclusive = 0, notReproduced = 0, broken = 0 } = await causesOver(200, () => rate);
  expect(200 - random - inconclusive - notReproduced - broken).toBeLessThanOrEqual(10);
  expect(random).toBeGreaterThanOrEqual(180);
});

test('a cause shows through a test that also fails by itself, and one that acts only at times', async () => {
  expect((await causesOver(100, ({ lateMs }) => (lateMs('request:GET /r1') ? 1 : 0.3))).race).toBeGreaterThanOrEqual(
    90,
  );
  expect((await causesOver(100, ({ cpuRate }) => (cpuRate > 1 ? 0.6 : 0))).cpu).toBeGreaterThanOrEqual(90);
});

test.each([
  ['a neighbour', ({ beside }) => beside.includes('t4'), /It failed beside .*, but too seldom/],
  ['a slow CPU', ({ cpuRate }) => cpuRate > 2, /It failed with a CPU 6x slower, but too seldom/],
])('a test that failed once, with %s, and never alone is not called random', async (_, applies, summary) => {
  let times = 0;
  expect(await diagnoseSimulated((circumstances) => applies(circumstances) && ++times === 1)).toMatchObject({
    cause: 'inconclusive',
    control: { failures: 0 },
    summary: expect.stringMatching(summary),
  });
});

test('a neighbour that the test meets only now and then is found, also if the first bisection loses it', async () => {
  const found = [];
  for (let seed = 1; seed <= 100; seed++) {
    const random = seeded(seed);
    // It fails about every other turn beside them all, and more often the fewer they are.
    const fails = ({ beside }) => beside.includes('t4') && random() < 0.7 / beside.length;
    const { cause, neighbours } = await diagnoseSimulated(fails, { size: 22, runsInTurn: 20 });
    if (cause !== 'notReproduced') found.push(neighbours?.map(({ title }) => title).join());
  }
  expect(found.length).toBeGreaterThan(30);
  expect(found.filter((titles) => titles === 't4').length / found.length).toBeGreaterThan(0.9);
});

test('when the time ends, it says what is known and no more', async () => {
  const slow = ({ lateMs }) => lateMs('request:GET /r1') > 0;
  expect(await diagnoseSimulated(slow, { maxRuns: 12 })).toMatchObject({
    cause: 'notReproduced',
    finished: false,
    control: { runs: 12 },
  });
  expect(await diagnoseSimulated(slow, { maxRuns: 20 })).toMatchObject({ cause: 'inconclusive', finished: false });
});

test('a confirmation that the time cuts short is named as a lead, and is no cause', async () => {
  const slow = ({ cpuRate }) => cpuRate > 2;
  const leads = [];
  for (let maxRuns = 13; ; maxRuns++) {
    const { cause, summary, experiments } = await diagnoseSimulated(slow, { maxRuns });
    if (cause === 'cpu') break;
    const last = experiments.at(-1);
    if (last?.phase === 'confirmation' && last.failures > 0) leads.push(`${cause}: ${summary}`);
    else expect(summary).not.toContain('seems');
  }
  expect(leads.length).toBeGreaterThan(0);
  for (const lead of leads) expect(lead).toMatch(/^inconclusive: .*It seems to fail with a CPU 6x slower, but/);
});

test("Fisher's test agrees with the lady who tasted tea", () => {
  expect(chanceOfMoreFailures({ runs: 4, failures: 4 }, { runs: 4, failures: 0 })).toBeCloseTo(1 / 70, 10);
  expect(chanceOfMoreFailures({ runs: 4, failures: 3 }, { runs: 4, failures: 1 })).toBeCloseTo(17 / 70, 10);
});

test.each(Object.keys(UNSTEADY_RATES))(
  'a test that fails by itself, with %s, is seldom given a cause',
  async (name) => {
    let blamed = 0;
    for (let seed = 1; seed <= 1000; seed++) {
      const random = seeded(seed);
      const rate = UNSTEADY_RATES[name](random);
      let run = 0;
      const { cause } = await diagnoseSimulated(() => random() < rate(++run), { failureMs: FAILURES_MS[seed % 2] });
      if (!['random', 'broken', 'notReproduced', 'inconclusive'].includes(cause)) blamed++;
    }
    console.log(`With ${name}, a cause in ${blamed} of 1000.`);
    expect(blamed).toBeLessThan(50);
  },
);

test.each([0.2, 0.4, 0.6])(
  'a test that fails %d of its first runs in a worker is seldom given a cause',
  async (rate) => {
    const causes = await causesOver(1000, ({ worker }) => (own(worker) === 0 ? rate : 0));
    const { random = 0, inconclusive = 0, notReproduced = 0, broken = 0 } = causes;
    expect(1000 - random - inconclusive - notReproduced - broken).toBeLessThan(50);
  },
);
