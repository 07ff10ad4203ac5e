// The clock and the seed. In the simulated lab, now is the start of 2026.
import { expect, test } from 'vitest';
import { Calendar, DAY, HOUR } from '../../../lib/experiments/circumstances/calendar.js';
import { seededNumber } from '../../../lib/stress/pins.js';
import { seeded } from '../../support/records.js';
import { datesSimulated, diagnoseSimulated } from '../../support/simulated-lab.js';

const NOW = Date.parse('2026-01-01T00:00Z');
const offsetOf = (ms, timeZone) => new Date(ms).toLocaleString('en', { timeZone, timeZoneName: 'short' }).slice(-3);

test.each([
  [
    'late in the evening',
    (date) => date.getUTCHours() === 23 && date.getUTCMinutes() < 59,
    '2025-12-23T23:00',
    '2025-12-23T23:59',
  ],
  ['just after midnight', (date) => +date < NOW && (+date + 1000) % DAY < HOUR, '2025-12-22T23:59', '2025-12-23T01:00'],
  [
    'in the first hour of a month',
    (date) => +date < NOW && date.getUTCDate() === 1 && date.getUTCHours() === 0,
    '2025-12-01T00:00',
    '2025-12-01T01:00',
  ],
  ['on a Sunday', (date) => date.getUTCDay() % 6 === 0, '2025-12-27T00:00', '2025-12-29T00:00'],
  [
    'at the end of a month',
    (date) => date.getUTCDate() === 31 && date.getUTCMonth() < 11,
    '2025-10-31T00:00',
    '2025-11-01T00:00',
  ],
])('a test that fails %s is told its window', async (name, fails, from, to) => {
  const { cause, summary, window } = await diagnoseSimulated(({ now }) => fails(now()));
  expect({ cause, summary }).toMatchObject({ cause: 'clock', summary: expect.stringContaining(name) });
  const [start, end] = [from, to].map((time) => Date.parse(`${time}Z`));
  const [seenFrom, seenTo] = [window.from, window.to].map(Date.parse);
  expect(seenFrom).toBeGreaterThanOrEqual(start);
  expect(seenTo).toBeLessThan(end);
  expect(seenTo - seenFrom).toBeGreaterThan(0.75 * (end - start));
});

test('a test that is inside its window today is not called broken', async () => {
  const found = await diagnoseSimulated(({ now }) => now().getUTCDate() === 1);
  expect(found).toMatchObject({
    cause: 'clock',
    summary: expect.stringMatching(/^It fails now, from about 2026-01-01 00:00 to 2026-01-01 2.:.., and passes/),
  });
  expect(await diagnoseSimulated(({ now }) => +now() > 0)).toMatchObject({ cause: 'broken' });
});

test('daylight saving is tried in a zone that has it', async () => {
  const fails = ({ now, env: { TZ = 'UTC' } }) => offsetOf(+now(), TZ) !== offsetOf(+now() + DAY, TZ);
  expect((await diagnoseSimulated(fails)).summary).toContain('before daylight saving ends in America/New_York');
});

test.each([
  ['a token that expires', (ms) => ms > NOW + HOUR, false],
  ['a cookie that the page dates', (ms) => ms < NOW - HOUR, false],
  ['a token that is not yet valid 100 days back', (ms) => ms < NOW - 100 * DAY, false],
  ["the server's date", (ms) => Math.abs(ms - NOW) > DAY, true],
  ["the server's year", (ms) => new Date(ms).getUTCFullYear() !== 2026, true],
  ["the server's hour", (ms) => new Date(ms).getUTCHours() !== 0, true],
  ["the server's weekday", (ms) => new Date(ms).getUTCDay() !== 4, true],
])('%s is not the cause clock', async (_, fails, isLeftUntried) => {
  const { cause, summary } = await diagnoseSimulated(({ now }) => fails(+now()));
  expect([cause, summary.includes('Not every date was tried')]).toEqual(['notReproduced', isLeftUntried]);
});

test.each([
  ['late in the evening at the end of a month', (date) => date.getUTCDate() === 31 && date.getUTCMonth() < 11, 23],
  ['just after midnight on a Monday', (date) => date.getUTCDay() === 1 && date.getUTCDate() > 1, 0],
])('a hard day and a hard hour are tried together: %s', async (name, isDay, hour) => {
  const { summary } = await diagnoseSimulated(({ now }) => isDay(now()) && now().getUTCHours() === hour);
  expect(summary).toContain(`It fails with the clock ${name}`);
});

const isLast = (date) => new Date(+date + DAY).getUTCDate() === 1;
const SHARED_RULE = (own, server) => isLast(own) !== isLast(server);
test.each([
  ['shares a rule with a server that can be moved', SHARED_RULE, true, 'stable', 'notReproduced'],
  ['shares a rule with one that cannot', SHARED_RULE, false, 'inconclusive', 'inconclusive'],
  ['has a bug of its own, and a server that can be moved', isLast, true, 'flaky', 'clock'],
  ['has a bug of its own, and one that cannot', isLast, false, 'inconclusive', 'inconclusive'],
  ['has both', (own, server) => SHARED_RULE(own, server) || own.getUTCDay() === 6, true, 'flaky', 'clock'],
])('a test that %s', async (_, failsAt, canMove, verdict, cause) => {
  const fails = ({ now, serverNow }) => failsAt(now(), serverNow({ canMove }));
  expect([(await datesSimulated(fails)).verdict, (await diagnoseSimulated(fails)).cause]).toEqual([verdict, cause]);
});

test('one failure at an ordinary date is not put down to the moved clock', async () => {
  let runsInThePast = 0;
  const once = ({ now }) => +now() < NOW && ++runsInThePast === 1;
  expect((await datesSimulated(once)).verdict).toBe('inconclusive');
});

test('a date is found in the future where the past is closed', async () => {
  const fails = ({ now }) => +now() < NOW || now().getUTCDay() === 6;
  expect(await diagnoseSimulated(fails)).toMatchObject({
    cause: 'clock',
    window: { from: expect.stringMatching(/^2026/) },
  });
});

test('in any zone and on any day, each hard time has an ordinary one beyond it', () => {
  const random = seeded(25);
  for (const timeZone of ['UTC', 'Europe/Paris', 'Asia/Kolkata', 'Australia/Lord_Howe', 'Pacific/Pago_Pago']) {
    for (const direction of [-1, 1, -1, 1]) {
      const nowMs = NOW + Math.floor(random() * 365 * DAY);
      const calendar = new Calendar(timeZone, nowMs, direction);
      expect(calendar.changesOfOffset()).toHaveLength(/Paris|Howe/.test(timeZone) ? 2 : 0);
      expect(calendar.hardTimes().map(({ atMs }) => calendar.write(atMs).slice(11, 16))).toEqual([
        '23:54',
        '00:06',
        '00:00',
        '00:06',
        ...Array(5).fill('12:00'),
        ...Array(7).fill(['23:54', '00:06']).flat(),
      ]);
      for (const { atMs } of calendar.hardTimes()) {
        expect(Date.parse(calendar.write(atMs))).toBe(atMs);
        expect(direction * (calendar.ordinaryBeyond(atMs) - atMs)).toBeGreaterThan(0);
      }
    }
  }
});

test('a seed is found for the place that decides, and a unique value is left to chance', async () => {
  const names = new Set();
  const { cause, seed } = await diagnoseSimulated(({ draw }) => {
    const [quantity, name] = [draw('a.ts:3'), draw('a.ts:4'), draw('/app.js:1:9')];
    if (names.has(name)) return { message: 'That name is taken' };
    names.add(name);
    return quantity < 0.3;
  });
  expect({ cause, seed }).toMatchObject({ cause: 'random', seed: { drawnAt: [{ file: 'a.ts', line: 3 }] } });
  expect(seededNumber(seed.failing, 'a.ts:3', 0)).toBeLessThan(0.3);
  expect(seededNumber(seed.passing, 'a.ts:3', 0)).toBeGreaterThanOrEqual(0.3);
});

test('a rare draw that first fails under a delay gets its seed before the test runs beside others', async () => {
  let runs = 0;
  const { seed, experiments } = await diagnoseSimulated(({ draw }) => {
    const isUnlucky = draw('a.ts:3') < 0.12;
    runs++;
    return runs === 15 || (runs > 15 && isUnlucky);
  });
  expect(seed).toMatchObject({ drawnAt: [{ file: 'a.ts', line: 3 }] });
  expect(experiments.map(({ cause }) => cause)).not.toContain('parallelism');
});

test('a test that reads the clock and draws numbers, and fails by other chance, is seldom given either', async () => {
  let blamed = 0;
  for (let n = 1; n <= 100; n++) {
    const random = seeded(n);
    const { cause, seed } = await diagnoseSimulated(({ now, draw }) => now() && draw('a.ts:3') < 2 && random() < 0.4);
    if (cause === 'clock' || seed) blamed++;
  }
  expect(blamed).toBeLessThanOrEqual(2);
});

test('seeded numbers are even, over seeds and over turns', () => {
  for (const numberOf of [(n) => seededNumber(n, 'a.ts:3', 0), (n) => seededNumber(1, 'a.ts:3', n)]) {
    const tenths = Array(10).fill(0);
    for (let n = 0; n < 10_000; n++) tenths[Math.floor(10 * numberOf(n))]++;
    expect(Math.max(...tenths.map((count) => Math.abs(count - 1000)))).toBeLessThan(100);
  }
});

test('in a burn-in, only a date that is proved makes a stable test flaky', async () => {
  expect(await datesSimulated(({ now }) => now().getUTCDay() === 6)).toMatchObject({
    verdict: 'flaky',
    cause: 'clock',
    reproduce: expect.stringContaining('--clock=2025-12-27'),
    dates: { window: { from: expect.stringMatching(/^2025-12-27/) } },
  });
  const outcomeOf = async (fails) => {
    const { verdict, failures, dates } = await datesSimulated(fails);
    return `${verdict} ${failures}: ${dates.summary}`;
  };
  expect(await outcomeOf(({ now }) => +now() < 0)).toMatch(/^stable 0: It passed at every/);
  expect(await outcomeOf(({ now }) => Math.abs(+now() - NOW) > DAY)).toMatch(/^stable 0: Not every date/);
  let saturdays = 0;
  const failsOnce = ({ now }) => now().getUTCDay() === 6 && ++saturdays === 1;
  expect(await outcomeOf(failsOnce)).toMatch(/^inconclusive 0: It failed while/);
  expect(await outcomeOf(() => true)).toMatch(/^inconclusive 0: It failed while/);
});
