import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveShard } from '../../../lib/results/shard.js';
import { planShards } from '../../../lib/shards/plan.js';
import { priceGroups } from '../../../lib/shards/price.js';
import { NO_TIMINGS } from '../../../lib/shards/timings.js';
import { pickShard } from '../../../runner/playwright/select/shard-tests.js';
import { testOf } from '../../support/records.js';

const groupOf = (file, ...titles) => ({ tests: titles.map((title) => testOf(title, { file })), needs: [] });
const timingsOf = (...files) => ({ version: 1, files: files.map((file) => ({ project: '', ...file })) });

test('every test lands in exactly one shard, no group is split, and the order of the input does not matter', () => {
  const file = fc.record({
    hooksMs: fc.nat(5000),
    groups: fc.array(fc.array(fc.option(fc.nat(60_000)), { minLength: 1, maxLength: 4 }), { maxLength: 5 }),
  });
  const property = fc.property(fc.array(file, { maxLength: 6 }), fc.integer({ min: 1, max: 9 }), (files, total) => {
    const named = files.map(({ hooksMs, groups }, f) => ({
      file: `${f}.spec.ts`,
      hooksMs,
      groups: groups.map((times, g) => times.map((ms, t) => [`${f}.${g}.${t}`, ms])),
    }));
    const groups = named.flatMap(({ file, groups }) =>
      groups.map((tests) => groupOf(file, ...tests.map(([title]) => title))),
    );
    const timings = timingsOf(
      ...named.map((each) => ({ ...each, tests: each.groups.flat().filter(([, ms]) => ms !== null) })),
    );
    const shards = Array.from({ length: total }, (_, index) =>
      pickShard(index % 2 ? groups.toReversed() : groups, { current: index + 1, total }, timings),
    );
    expect(new Set(shards.map(({ plan }) => plan)).size).toBe(1);
    for (const { tests } of groups) {
      const holders = shards.filter(({ ids }) => tests.some(({ id }) => ids.has(id)));
      expect(holders.map(({ ids }) => tests.every(({ id }) => ids.has(id)))).toEqual([true]);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 150 });
});

test('with no timings, shards are balanced by count', () => {
  const groups = [groupOf('a', '1', '2', '3'), groupOf('b', '4'), groupOf('b', '5'), groupOf('b', '6')];
  expect(planShards(priceGroups(groups, NO_TIMINGS), 2).shardOf).toEqual([0, 1, 1, 1]);
});

test('a costly beforeAll is paid on one shard, not on all', () => {
  const groups = ['a', 'b'].flatMap((file) => ['1', '2', '3'].map((title) => groupOf(file, file + title)));
  const timings = timingsOf(...['a', 'b'].map((file) => ({ file, hooksMs: 9000, tests: [[`${file}1`, 100]] })));
  expect(planShards(priceGroups(groups, timings), 2).loads).toEqual([9300, 9300]);
});

test('an unknown test is priced like its file, or else like the suite', () => {
  const timings = timingsOf(
    { file: 'a', tests: [['1', 100]] },
    {
      file: 'b',
      tests: [
        ['2', 700],
        ['3', 900],
      ],
    },
  );
  expect(priceGroups([groupOf('a', 'new'), groupOf('c', 'new')], timings).map(({ ms }) => ms)).toEqual([100, 700]);
});

test.each([
  ['auto', { CI_NODE_INDEX: '1', CI_NODE_TOTAL: '3' }],
  ['auto', { CIRCLE_NODE_INDEX: '0', CIRCLE_NODE_TOTAL: '3' }],
  ['auto', { BUILDKITE_PARALLEL_JOB: '0', BUILDKITE_PARALLEL_JOB_COUNT: '3' }],
  ['auto', { JOB_COMPLETION_INDEX: '0', KILN_SHARD_TOTAL: '3' }],
  ['auto/3', { JOB_COMPLETION_INDEX: '0' }],
])('%s with %o is the first of three', (shard, env) => {
  expect(resolveShard(shard, env)).toEqual({ current: 1, total: 3 });
});

test.each([
  [{}, 'finds none of'],
  [{ JOB_COMPLETION_INDEX: '0' }, 'no total'],
  [{ CIRCLE_NODE_INDEX: '3', CIRCLE_NODE_TOTAL: '3' }, 'counted from 0'],
])('auto with %o is refused', (env, message) => {
  expect(() => resolveShard('auto', env)).toThrow(message);
});
