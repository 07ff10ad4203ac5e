import { expect, test } from 'vitest';
import { toBurnInResult } from '../../../lib/results/burn-in-result.js';
import { fromSuiteTests } from '../../../lib/results/suite-result.js';
import { checkCoverage } from '../../../lib/shards/coverage.js';
import { mergeResults } from '../../../lib/shards/merge.js';
import { attemptOf, seeded, testOf } from '../../support/records.js';

const CALM = { durationMs: 500, errors: [], notices: [] };

/** `outcomes` are by test id. Each second of `at` leaves room for one whole shard. */
function bundleOf(at, shard, outcomes, { key = 'all', setting = 'linux', plan = key, ...fields } = {}) {
  const [current, total] = shard.split('/').map(Number);
  const tests = Object.entries(outcomes).map(([id, outcome]) => ({
    ...testOf(id),
    outcome,
    attempts: [attemptOf({ status: outcome })],
  }));
  return {
    kind: 'run',
    id: `${at}`,
    shard: { current, total },
    startedAt: new Date(at * 1000).toISOString(),
    selection: { key, label: key, setting },
    result: { ...fromSuiteTests(tests, false, CALM), shard: { plan } },
    ...fields,
  };
}

function merge(...bundles) {
  const coverage = checkCoverage(bundles);
  const result = mergeResults(coverage, { ...CALM, errors: coverage.problems.map((message) => ({ message })) });
  return { ...result, said: coverage.problems.join(' ') };
}

const [FAILS, PASSES] = [{ a: 'failed' }, { a: 'passed' }];

test('a rerun is a retry', () => {
  for (const rerun of [{}, { partial: true }, { key: 'one file' }]) {
    const { exitCode, tests } = merge(bundleOf(0, '1/1', { ...FAILS, b: 'passed' }), bundleOf(1, '1/1', PASSES, rerun));
    expect(exitCode).toBe(0);
    expect(tests).toMatchObject([{ outcome: 'flaky', attempts: [{ retry: 0 }, { retry: 1 }] }, { outcome: 'passed' }]);
  }
  expect(merge(bundleOf(0, '1/1', FAILS), bundleOf(1, '1/1', { a: 'skipped' })).exitCode).toBe(1);
  expect(merge(bundleOf(0, '1/1', FAILS, { failsOnFlaky: true }), bundleOf(1, '1/1', PASSES)).exitCode).toBe(1);
});

test("another job's pass is none", () => {
  const github = (runner) => ({ job: { attempt: '1', runner } });
  const pairs = [
    [bundleOf(0, '1/1', FAILS), bundleOf(0.2, '1/1', PASSES)],
    [bundleOf(0, '1/1', FAILS, github('x')), bundleOf(1, '1/1', PASSES, github('y'))],
    [bundleOf(0, '1/1', FAILS, { job: { name: 'node 20' } }), bundleOf(1, '1/1', PASSES, { job: { name: 'node 22' } })],
    [bundleOf(0, '1/1', FAILS), bundleOf(1, '1/1', PASSES, { key: 'windows', setting: 'win32' })],
    [bundleOf(0, '1/2', FAILS), bundleOf(1, '2/2', PASSES)],
  ];
  expect(pairs.map((pair) => merge(...pair).exitCode)).toEqual([1, 1, 1, 1, 1]);
  expect(merge(...pairs[3]).tests.map(({ setting }) => setting)).toEqual(['linux', 'win32']);
  expect(merge(...pairs[0], bundleOf(2, '1/1', PASSES)).said).toContain('KILN_SHARD_GROUP');
});

test('what cannot be accounted for is named', () => {
  const whole = [bundleOf(0, '1/2', PASSES), bundleOf(1, '2/2', {})];
  expect(merge(...whole, bundleOf(2, '1/2', { b: 'passed' }, { key: 'mobile' })).said).toMatch(
    /^Shard 2\/2 \(mobile\) is missing/,
  );
  expect(merge(...whole, bundleOf(0.1, '1/2', PASSES)).said).toMatch(/^Shard 2\/2 is missing/);
  expect(merge(bundleOf(0, '1/1', PASSES, { partial: true })).said).toContain('earlier try is missing');
});

test('bundles that do not name their selection are told apart by their plans', () => {
  const old = (at, shard, outcomes, plan) => bundleOf(at, shard, outcomes, { plan, selection: undefined });
  const matrix = [
    old(0, '1/2', FAILS, 'x'),
    old(1, '2/2', {}, 'x'),
    old(2, '1/2', { b: 'passed' }, 'y'),
    old(3, '2/2', {}, 'y'),
  ];
  expect(merge(...matrix)).toMatchObject({ exitCode: 1, counts: { failed: 1, passed: 1 } });
  expect(merge(...matrix.slice(1)).exitCode).toBe(2);
});

test("a burn-in's rerun drops no failure, and does replace a try that ran out of time", () => {
  const burnIn = (at, verdict, failures) => {
    const tests = [{ ...testOf('a'), verdict, runs: 9, failures, strip: '', failureGroups: [] }];
    const result = { ...toBurnInResult(tests, { claim: { confidence: 0.95 } }, CALM), shard: { plan: 'x' } };
    return bundleOf(at, '1/1', {}, { kind: 'burn-in', result });
  };
  expect(merge(burnIn(0, 'flaky', 1), burnIn(1, 'stable', 0)).tests).toMatchObject([{ verdict: 'flaky', runs: 18 }]);
  expect(merge(burnIn(0, 'inconclusive', 0), burnIn(1, 'stable', 0)).tests).toMatchObject([{ verdict: 'stable' }]);
});

test('whatever was run, rerun and lost, a merge passes only if the last attempt of every planned test did', () => {
  const exits = new Set();
  for (let seed = 1; seed <= 3000; seed++) {
    const random = seeded(seed);
    const upTo = (most) => Array.from({ length: 1 + Math.floor(random() * most) }, (_, n) => n + 1);
    const bundles = [];
    const planned = [];
    let isLossless = true;
    for (const key of upTo(3)) {
      const shards = upTo(3);
      for (const current of shards) {
        let ids = upTo(3).map((n) => `${key} ${current} ${n}`);
        planned.push(...ids.map((id) => ({ id, key })));
        for (const attempt of upTo(3)) {
          const partial = attempt > 1 && random() < 0.6;
          const outcomes = Object.fromEntries(ids.map((id) => [id, random() < 0.15 ? 'failed' : 'passed']));
          if (attempt > 1 && !partial)
            for (const { id } of planned) if (id.startsWith(`${key} ${current} `)) outcomes[id] ??= 'passed';
          const fate = random();
          const at = planned.length * 10 + attempt;
          const fields = { key: `${key}`, partial, ...(fate < 0.03 && { result: undefined }) };
          if (fate < 0.95) bundles.push(bundleOf(at, `${current}/${shards.length}`, outcomes, fields));
          isLossless &&= fate >= 0.03 && fate < 0.95;
          ids = Object.keys(outcomes).filter((id) => outcomes[id] === 'failed');
        }
      }
    }
    const last = new Map(bundles.flatMap(({ result }) => result?.tests.map(({ id, outcome }) => [id, outcome]) ?? []));
    const known = planned.filter(({ key }) => bundles.some(({ selection }) => selection.key === `${key}`));
    const isGreen = known.length > 0 && known.every(({ id }) => last.get(id) === 'passed');
    const { exitCode } = merge(...bundles.toSorted(() => random() - 0.5));
    exits.add(exitCode);
    if (exitCode === 0) expect(isGreen, `seed ${seed}`).toBe(true);
    if (isLossless) expect(exitCode, `seed ${seed}`).toBe(isGreen ? 0 : 1);
  }
  expect([...exits].sort()).toEqual([0, 1, 2]);
});
