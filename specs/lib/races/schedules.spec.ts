// Which orders a search tries, and what it names. Each test is a script of steps, and fails by the order in which things end.
import { expect, test } from 'vitest';
import { searchSimulated } from '../../support/simulated-lab.js';

const step = (name, call, ...needs) => ({ name, call, needs });
const click = (name) => step(name, 'locator.click');
const fill = (name) => step(name, 'locator.fill');
const read = (name) => step(name, 'locator.count');
const waitFor = (name, ...needs) => step(name, 'expect', ...needs);
const request = (name, after = undefined, ms = 10) => ({ kind: 'request', name, after, ms });
const timer = (name, after = undefined, ms = 10) => ({ kind: 'timer', name, after, ms });

/** `fails` is given a function that says whether these names have all come, in this order. */
async function search(steps, things, fails, plan = {}) {
  const failsBy = ({ order }) =>
    fails(
      (...names) => names.every((name, at) => order.indexOf(name) > (at > 0 ? order.indexOf(names[at - 1]) : -1)),
      order,
    );
  const {
    verdict,
    runs,
    excused,
    search: found,
  } = await searchSimulated(failsBy, { ids: [], scene: { steps, things }, plan });
  const races = found.races.map(({ name, others, schedule, step, marginMs }) => ({
    late: [...others.map((each) => each.name), name].join(' and '),
    schedule,
    step: step?.name,
    marginMs,
  }));
  return { verdict, runs, excused, races };
}

test('a sound test takes four plain runs and two orders', async () => {
  const things = [request('GET /a', 'click'), timer('t', 'GET /a')];
  expect(
    await search([click('click'), waitFor('wait', 't'), read('read')], things, (came) => !came('t', 'read')),
  ).toMatchObject({
    verdict: 'held',
    runs: 6,
  });
});

test('the step of a race is the first that matters, and gives its margin', async () => {
  const steps = ['one', 'two', 'three', 'four'].map(read);
  const { races, runs } = await search(steps, [request('GET /a')], (came) => !came('GET /a', 'three'));
  expect(races).toEqual([{ late: 'GET /a', schedule: 'test-first', step: 'three', marginMs: 350 }]);
  expect(runs).toBeLessThanOrEqual(14);
});

test.each([
  ['GET /a', 'GET /b'],
  ['GET /b', 'GET /a'],
])('a test that waits for %s is not given %s with it', async (needed, other) => {
  const things = [request('GET /a', 'click'), request('GET /b', 'click')];
  const steps = [click('click'), waitFor('wait', needed), read('read')];
  expect((await search(steps, things, (came) => !came(other, 'read'))).races).toMatchObject([
    { late: other, step: 'read' },
  ]);
});

test('a test that waits for a debounce is not given the request that it has overtaken', async () => {
  const things = [request('GET /a'), timer('debounce', 'fill', 150)];
  const steps = [fill('fill'), waitFor('wait', 'debounce'), read('read')];
  expect((await search(steps, things, (came) => !came('GET /a', 'read'))).races).toMatchObject([{ late: 'GET /a' }]);
});

test.each([2, 7, 20])('timer %i of a chain is late, while the test waits for the one before', async (length) => {
  const things = Array.from({ length }, (_, at) => timer(`t${at + 1}`, at > 0 ? `t${at}` : 'click'));
  const steps = [click('click'), waitFor('wait', `t${length - 1}`), read('read')];
  expect((await search(steps, things, (came) => !came(`t${length}`, 'read'))).races).toMatchObject([
    { late: `t${length}` },
  ]);
});

test('of two timers, the one is named that the test needs, and not the one in front of it', async () => {
  const things = [timer('spinner', 'click'), timer('debounce', 'click', 20), timer('other', 'click', 30)];
  for (const plan of [{}, { goesOn: true }]) {
    const { races } = await search([click('click'), read('read')], things, (came) => !came('debounce', 'read'), plan);
    expect(races[0]).toMatchObject({ late: 'debounce' });
  }
});

const FORM = ['town', 'street', 'name'].map(fill).concat(click('send'));

test.each([
  ['town', 'street'],
  ['street', 'name'],
  ['name', 'send'],
])('an answer that does harm only between %s and %s is found', async (before, after) => {
  const { races } = await search(
    [waitFor('form', 't'), ...FORM],
    [request('GET /draft'), timer('t', undefined, 30)],
    (came) => came(before, 'GET /draft', after),
  );
  expect(races).toMatchObject([{ late: 'GET /draft', schedule: expect.stringMatching(/^after-/) }]);
});

test('a timer that the test outruns as it is, is let in before the last input', async () => {
  const steps = [click('open'), ...FORM, waitFor('sent', 'reset')];
  const { races } = await search(steps, [timer('reset', 'open', 450)], (came) => came('name', 'reset', 'send'));
  expect(races).toMatchObject([{ late: 'name', schedule: 'page-first' }]);
});

test('a state that passes by itself is lost to a pause, which lasts no longer than the page is busy', async () => {
  const steps = [click('click'), read('first'), read('look')];
  const { races } = await search(steps, [timer('hide', 'click', 350)], (came) => came('hide', 'look'));
  expect(races).toEqual([{ late: 'look', schedule: 'page-first', step: undefined, marginMs: 150 }]);
});

test('a stale answer gets to land before the test has ended', async () => {
  const things = [request('GET /find', 'a'), request('GET /find #2', 'ab')];
  const steps = [fill('a'), fill('ab'), waitFor('shown', 'GET /find #2'), read('read')];
  const { races } = await search(steps, things, (came) => came('GET /find #2', 'GET /find', 'read'));
  expect(races).toMatchObject([{ late: 'GET /find', schedule: 'stale-answer' }]);
});

test('any two of ten answers come in both orders', async () => {
  const things = Array.from({ length: 10 }, (_, n) => request(`GET /r${n}`, 'click'));
  const names = things.map(({ name }) => name);
  const steps = [click('click'), waitFor('wait', ...names), read('read')];
  for (const first of names)
    for (const second of names.slice(names.indexOf(first) + 1))
      expect((await search(steps, things, (came) => came(second, first))).verdict, `${second}, ${first}`).toBe('racy');
});

test('each of three answers gets to be the last', async () => {
  const things = ['GET /a', 'GET /b', 'GET /c'].map((name) => request(name, 'click'));
  const steps = [click('click'), waitFor('wait', 'GET /a', 'GET /b', 'GET /c')];
  const { races } = await search(steps, things, (came) => came('GET /a', 'GET /b') && came('GET /c', 'GET /b'));
  expect(races).toMatchObject([{ late: 'GET /b' }]);
});

test('a race does not hide one of another family', async () => {
  const things = [request('GET /a', 'click'), timer('t', 'GET /a')];
  const { races } = await search([click('click'), read('read')], things, (came) => !came('t', 'read'));
  expect(races.map(({ late }) => late).sort()).toEqual(['GET /a', 't']);
});

test('a race that takes two late things at once names both', async () => {
  const things = [request('GET /a', 'click'), timer('t', 'click')];
  const { races } = await search(
    [click('click'), read('read')],
    things,
    (came) => !came('t', 'read') && !came('GET /a', 'read'),
  );
  expect(races).toMatchObject([{ late: 'GET /a and t' }]);
});
