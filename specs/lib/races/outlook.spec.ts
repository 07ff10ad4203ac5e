import { expect, test } from 'vitest';
import { suspectsBefore, suspectsBehind } from '../../../lib/experiments/circumstances/kept-waiting.js';
import { likeliestSuspect, likelyFamilies, missedByMs } from '../../../lib/experiments/circumstances/leads.js';
import { requestSetsFor } from '../../../lib/experiments/circumstances/request-sets.js';
import { Screens } from '../../../lib/experiments/circumstances/screens.js';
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

test("a test's first runs and its likeliest delay go before the proof of any other, and its other delays after", async () => {
  const ranks = async (fails) => {
    const { inquiry, lab } = simulatedSearch(fails);
    const all = [];
    for (; inquiry.next; inquiry.record(await lab.run(inquiry.next)))
      all.push(rankOf(inquiry.next, inquiry.log, { stopsAtFailures: false }));
    return all.join('');
  };
  expect(await ranks(() => false)).toMatch(/^1113+$/);
  expect(await ranks(({ lateMs }) => lateMs('afterAction:a.ts:1') > 0)).toMatch(/^1112+4+$/);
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

test('a test that has not run is taken to need what the others do', async () => {
  const [done, untouched] = await Promise.all([Infinity, 0].map((maxRuns) => searchSimulated(isRacy, { maxRuns })));
  expect(workLeftIn([done.log, untouched.log])).toEqual([
    { runs: 0, ms: 0 },
    { runs: done.runs, ms: 100 * done.runs },
  ]);
});

const step = (call, atMs, endMs) => ({ name: `a.ts:${atMs}`, call, atMs, endMs });
const moment = (kind, name, atMs, more = {}) => ({ kind, name, atMs, lateMs: 0, ...more });

test('what the page does during a sleep is tried first, and a failure points to what was still held', () => {
  const steps = [
    step('page.goto', 0, 50),
    step('locator.click', 60, 80),
    step('page.waitForTimeout', 80, 330),
    step('locator.count', 330, 340),
  ];
  const moments = [moment('request', 'GET /a', 10), moment('timer', 'app.js:1', 100)];
  expect(likelyFamilies({ steps, moments })).toEqual(['timers']);
  const failing = { steps, moments: [moment('timer', 'app.js:1', 100, { lateMs: 500 })] };
  expect([likeliestSuspect(failing), missedByMs(failing)]).toEqual(['timer:app.js:1', 230]);
});

test('a failure does not point to what only kept its cause waiting', () => {
  const steps = [step('locator.click', 60, 200), step('locator.inputValue', 205, 300)];
  const lead = (...moments) => likeliestSuspect({ steps, moments });
  const late = { lateMs: 500 };
  expect(lead(moment('timer', 'vendor.js:1', 50, late), moment('timer', 'app.js:1', 220, late))).toBe('timer:app.js:1');
  const transition = moment('animation', 'transition of color on button', 190, late);
  expect(lead(transition, moment('frame', 'app.js:2', 192), moment('frame', 'vendor.js:2', 230))).toBe(
    'frame:app.js:2',
  );
  expect(lead(transition, moment('frame', 'vendor.js:2', 230))).toBe('animation:transition of color on button');
});

test('of timers that come due in one millisecond, a late one keeps only the later ones waiting', () => {
  const [before, late, after] = ['vendor.js:1', 'app.js:1', 'vendor.js:2'];
  const moments = [before, late, after].map((name) => moment('timer', name, 100, { lateMs: name === late ? 500 : 0 }));
  const timeline = { steps: [], moments };
  expect(suspectsBehind(`timer:${late}`, timeline)).toEqual([`timer:${after}`]);
  expect(suspectsBefore([`timer:${before}`], timeline)).toEqual([]);
  expect(suspectsBefore([`timer:${after}`], timeline)).toEqual([`timer:${late}`]);
});

test('the modules of one step are late together, and a call or a classic script apart from them', () => {
  const request = (name, detail) => moment('request', name, 10, { lateMs: 500, detail });
  const setsOf = (...moments) => requestSetsFor({ steps: [step('page.goto', 0, 600)], moments });
  const modules = [request('a', 'module'), request('b', 'module')];
  expect(setsOf(...modules)).toEqual({ needed: [], extra: [] });
  for (const detail of ['fetch', 'script'])
    expect(setsOf(...modules, request('c', detail), request('d', 'font'))).toEqual({
      needed: [['request:c'], ['request:a', 'request:b', 'request:d']],
      extra: [['request:a', 'request:b'], ['request:d']],
    });
});

test('a stale answer gets shorter delays until it comes before the last look, however many runs there have been', () => {
  const stale = (lateMs, lastLookMs) => ({
    steps: [step('locator.fill', 0, 10), step('expect', lastLookMs, lastLookMs + 5)],
    moments: [
      moment('request', 'GET /a', 0, { lateMs, detail: 'fetch' }),
      moment('request', 'GET /a #2', 10, { endMs: 20, detail: 'fetch' }),
    ],
  });
  const screens = new Screens({ steps: [], moments: [] }, [], 500);
  const first = { family: 'requests', late: ['request:GET /a'], delayMs: 500, depth: 0 };
  for (let run = 0; run < 8; run++) screens.passed(first, { steps: [], moments: [] });
  screens.passed(first, stale(500, 400));
  screens.passed(screens.next(), stale(300, 200));
  expect(screens.next()).toMatchObject({ delayMs: 150 });
});

test('an answer for changed code that two inputs beat is let in between them, by one pause', () => {
  const inputs = [10, 100, 200, 900].map((atMs) => moment('afterAction', `a.ts:${atMs}`, atMs));
  const pausesFor = (thing, aimed = [thing]) => {
    const screens = new Screens({ steps: [], moments: [thing, ...inputs] }, ['test'], 500, aimed);
    return [screens.next(), screens.next()].flatMap((screen) => (screen?.late.length === 1 ? screen.late : []));
  };
  const request = (endMs) => moment('request', 'GET /me', 20, { endMs, detail: 'fetch' });
  expect(pausesFor(request(300))).toEqual(['afterAction:a.ts:100']);
  expect(pausesFor(moment('timer', 'app.js:1:1', 320, { detail: '300 ms' }))).toEqual(['afterAction:a.ts:100']);
  expect([pausesFor(request(150)), pausesFor(request(300), [])]).toEqual([[], []]);
});

test('what changed code starts is also made to land between each two inputs that got ahead of it', () => {
  const steps = [step('locator.fill', 0, 100), step('locator.fill', 100, 200), step('locator.click', 200, 400)];
  const form = (lateMs) => ({ steps, moments: [moment('timer', 'form.js:1:1', 20, { lateMs })] });
  const delaysWith = (aimed) => {
    const screens = new Screens(form(0), ['timers'], 500, aimed);
    for (let run = 0; run < 8; run++) screens.passed({ family: 'events', late: [], depth: 0 }, { steps, moments: [] });
    const delays = [];
    for (let screen = screens.next(); screen; screen = screens.next()) {
      delays.push(screen.delayMs);
      screens.passed(screen, form(screen.delayMs));
    }
    return delays;
  };
  expect(delaysWith([])).toEqual([500]);
  expect(delaysWith(form(0).moments)).toEqual([500, 130, 280, 135]);
});
