import { expect, test } from 'vitest';
import { SetUpLooks } from '../../../lib/races/set-up-looks.js';
import { searchVerdictOf } from '../../../lib/races/verdict.js';
import { simulatedSearch } from '../../support/simulated-lab.js';

/** Each of `behaviours` says whether its test fails, given the titles that have run on this stage. */
async function searchAll(behaviours) {
  let [stage, stages] = [[], 1];
  const tests = Object.entries(behaviours).map(([title, fails]) => {
    const once = (world) => [fails(stage, world), stage.push(title)][0];
    return { title, ...simulatedSearch(once, { place: 0 }) };
  });
  const renew = async () => {
    [stage, stages] = [[], stages + 1];
    return true;
  };
  const looks = new SetUpLooks(tests, { hasWebServer: true, renew, run: ({ lab }, trial) => lab.run(trial) });
  const open = () => tests.filter(({ inquiry, isSetAside }) => inquiry.next && !isSetAside);
  while (open().length > 0) {
    for (const { inquiry, lab } of open()) inquiry.record(await lab.run(inquiry.next));
    if (looks.seemsLapsed) await looks.lookAtLapse();
  }
  await looks.lookAtColdStarts();
  const reasons = tests.map((each) => [each.title, searchVerdictOf(each.inquiry.log, each.plan, each).reason]);
  return { ...Object.fromEntries(reasons), stages };
}

const lapses = (stage) => stage.length >= 12;

test('a session that lapses blames no test, and hides neither a race nor a broken test', async () => {
  const racy = (stage, { lateMs }) => stage.length >= 40 || lateMs('timer:/app.js:1:1') > 100;
  const sound = (stage) => stage.length >= 40;
  const tests = { racy, broken: () => true, ...Object.fromEntries([...'abcdefgh'].map((title) => [title, sound])) };
  expect(await searchAll(tests)).toMatchObject({ racy: 'hasRaces', broken: 'alwaysFails', a: 'passed', h: 'passed' });
  expect(await searchAll({ a: lapses, b: lapses, c: lapses })).toMatchObject({ a: 'passed', b: 'passed', c: 'passed' });
});

test('a test that ends the session is set aside, and the other holds', async () => {
  const isOut = (stage) => stage.includes('logout');
  expect(await searchAll({ logout: isOut, orders: isOut })).toMatchObject({ logout: 'usedUp', orders: 'passed' });
});

test('tests that use up their own data, or are broken, are not excused', async () => {
  const usesUp = (title) => (stage) => stage.includes(title);
  expect(await searchAll({ a: usesUp('a'), b: usesUp('b') })).toMatchObject({ a: 'usedUp', b: 'usedUp' });
  expect(await searchAll({ a: () => true, b: () => true })).toEqual({ a: 'alwaysFails', b: 'alwaysFails', stages: 1 });
});

test('a cold start is told from a test that only happened to fail first', async () => {
  expect(await searchAll({ a: (stage) => stage.length === 0 })).toEqual({ a: 'coldStart', stages: 4 });
  expect(await searchAll({ a: (_, { run }) => run === 1 })).toEqual({ a: 'failsAtTimes', stages: 2 });
});
