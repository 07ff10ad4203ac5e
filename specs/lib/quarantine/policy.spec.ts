import { expect, test } from 'vitest';
import { collateHistory } from '../../../lib/history/test-history.js';
import { findOrphans } from '../../../lib/quarantine/orphans.js';
import { applyPolicy } from '../../../lib/quarantine/policy.js';
import { burnInOf, dayAt, recordsOf } from '../../support/history.js';
import { testOf } from '../../support/records.js';

const named = (title) => ({ project: '', file: 'a.spec.ts', titlePath: [title] });
const entry = (title, fields = {}) => ({ ...named(title), reason: 'r', date: '2026-01-01', ...fields });

async function decide(records, { list = {}, policy = { maxShare: 1 }, fields = {} } = {}) {
  const { tests: histories } = await collateHistory(records);
  const suite = [...histories.keys()].map((title) => testOf(title, fields[title]));
  const decisions = applyPolicy(
    { tests: [], released: [], ...list },
    { suite, histories, policy, now: new Date(dayAt(200)) },
  );
  return Object.fromEntries(decisions.map(({ title, state }) => [title, state]));
}

test('two retry passes in the last 50 runs, or a flaky burn-in', async () => {
  const strips = { twice: 'R.R', once: '.R.', old: `R${'.'.repeat(49)}R`, recent: `R${'.'.repeat(48)}R` };
  expect(await decide([...recordsOf(strips), burnInOf('burned', 1, 30, 1)])).toEqual({
    twice: 'added',
    recent: 'added',
    burned: 'added',
  });
});

test('the list sets the policy, and the call outranks it', async () => {
  const list = { policy: { retryPasses: 1 } };
  expect(await decide(recordsOf({ a: 'R' }), { list })).toEqual({ a: 'added' });
  expect(await decide(recordsOf({ a: 'R' }), { list, policy: { retryPasses: 2 } })).toEqual({});
});

test('only a burn-in of the default length shows a test mended', async () => {
  const records = [
    burnInOf('mended', 1, 30, 1),
    burnInOf('mended', 2, 59, 0),
    burnInOf('lucky', 1, 3, 1),
    burnInOf('lucky', 2, 58, 0),
  ];
  expect(await decide(records)).toEqual({ lucky: 'added' });
});

test('a race is mended by a later search that holds under as long a delay', async () => {
  const racy = (id, day) => ({
    ...burnInOf(id, day, 8, 4),
    races: { [id]: [{ kind: 'timer', name: 'a', delayMs: 500 }] },
  });
  const held = (id, day, marginMs) => ({ ...burnInOf(id, day, 2, 0), marginMs });
  const records = [
    ...[racy('mended', 1), held('mended', 2, 500)],
    ...[racy('triedLess', 1), held('triedLess', 2, 100)],
    ...[held('racySince', 1, 500), racy('racySince', 2)],
    ...[burnInOf('noRace', 1, 8, 4), held('noRace', 2, 500)],
  ];
  const decided = await decide(records, { policy: { maxShare: 1 } });
  expect(decided).toEqual({ triedLess: 'added', racySince: 'added', noRace: 'added' });
});

test('broken tests, setup tests and expired entries never enter by themselves', async () => {
  const records = recordsOf({ always: 'FFFFF', lately: 'RRFFF', setup: 'RR...', expired: 'RR...' });
  const list = { tests: [entry('expired', { expires: '2026-01-02' })] };
  expect(await decide(records, { list, fields: { setup: { dependency: true } } })).toEqual({
    lately: 'heldBack',
    setup: 'heldBack',
  });
});

test('evidence from before a release does not put a test back', async () => {
  const list = { released: ['freed', 'relapsed'].map((title) => ({ ...named(title), at: dayAt(1) })) };
  expect(await decide(recordsOf({ freed: 'RR.R', relapsed: 'RRRR' }), { list })).toEqual({ relapsed: 'added' });
});

test('the cap admits the worst first, and counts tagged tests and whole serial groups', async () => {
  const records = recordsOf({ bad: 'RR..', worse: 'RRR.', tagged: '....', first: 'RRRR', second: '....' });
  const fields = { tagged: { quarantined: true }, first: { serialGroup: 'g' }, second: { serialGroup: 'g' } };
  expect(await decide(records, { policy: { maxShare: 0.4 }, fields })).toEqual({
    first: 'heldBack',
    worse: 'added',
    bad: 'heldBack',
  });
});

test('an entry without a test is named, with what it may have become', () => {
  const suite = [testOf('pays by credit card'), testOf('moved', { file: 'b.spec.ts' }), testOf('kept')];
  const orphans = findOrphans(
    ['pays by credit cart', 'moved', 'deleted', 'kept'].map((title) => entry(title)),
    suite,
  );
  expect(orphans.map(({ note }) => note)).toEqual([
    expect.stringContaining('a.spec.ts:1 › pays by credit card'),
    expect.stringContaining('b.spec.ts:1 › moved'),
    expect.stringContaining('No such test'),
  ]);
});
