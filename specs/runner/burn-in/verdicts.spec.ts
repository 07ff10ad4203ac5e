import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { byTitle, config, makeProject } from '../../support/project.js';

const MODULE_SYSTEMS = [
  { type: 'commonjs', fullyParallel: true },
  { type: 'module', fullyParallel: false },
];

test.each(MODULE_SYSTEMS)('sound tests that carry state are stable: %j', async ({ type, fullyParallel }) => {
  const project = makeProject({
    'package.json': JSON.stringify({ type }),
    'playwright.config.ts': config(`fullyParallel: ${fullyParallel}`),
    'a.spec.ts': `
      const email = 'user' + process.pid;
      test('module value', () => expect(count(email)).toBe(1));
      test.describe.serial('serial', () => {
        let counter = 0;
        test('counter', () => expect(++counter).toBe(1));
        test('after counter', () => expect(counter).toBe(1));
      });`,
  });
  const result = await project.burn({ repeatEach: 5 });
  expect(result).toMatchObject({ status: 'passed', errors: [], counts: { stable: 3 } });
  expect(byTitle(result, 'carriesState')).toMatchObject({ 'module value': true, 'after counter': false });
  expect(result.tests.map((test) => test.runs)).toEqual([5, 5, 5]);
  expect(result.tests[0].freshRuns).toBe(5);
});

test("a worker fixture's limit, reached on the tenth run in a worker, is carried state", async () => {
  const project = makeProject({
    'a.spec.ts': `
      const own = test.extend({ account: [({}, use) => use({ orders: 0 }), { scope: 'worker' }] });
      for (const n of [1, 2, 3, 4, 5]) own('order ' + n, ({ account }) => expect(++account.orders).toBeLessThan(10));`,
  });
  const result = await project.burn({ repeatEach: 6 });
  expect(result).toMatchObject({ status: 'passed', counts: { stable: 5 } });
  expect(result.tests.map((test) => test.carriesState)).toEqual([false, false, false, false, true]);
});

test.each(MODULE_SYSTEMS)('no flake hides, in either of two projects: %j', async ({ type, fullyParallel }) => {
  const project = makeProject({
    'package.json': JSON.stringify({ type }),
    'playwright.config.ts': config(
      `fullyParallel: ${fullyParallel}, retries: 2, projects: [{ name: 'one' }, { name: 'two', grep: /sound/ }]`,
    ),
    'a.spec.ts': `
      const own = test.extend({ port: [({}, use) => use(count('workers')), { scope: 'worker' }] });
      own('worker start', ({ port }) => expect(port).not.toBe(3));
      own('one in 40', () => expect(count('runs') % 40).not.toBe(0));
      own.describe(() => {
        own.describe.configure({ retries: 3 });
        own('behind retries', ({}, { retry }) => { note('retry', retry); expect(count('retried')).not.toBe(7); });
      });
      own('sound', () => {});`,
  });
  const result = await project.burn({ workers: 2 });
  expect(result.tests.map(({ project, title, verdict }) => `${project} ${title}: ${verdict}`)).toEqual([
    'one worker start: flaky',
    'one one in 40: flaky',
    'one behind retries: flaky',
    'one sound: stable',
    'two sound: stable',
  ]);
  expect(result).toMatchObject({ status: 'failed', exitCode: 1, errors: [], claim: { runs: 59, exact: false } });
  expect(result.tests.at(-1)).toMatchObject({ runs: 59, freshRuns: 6, failures: 0, failureRate: { low: 0 } });
  expect(new Set(project.notes('retry'))).toEqual(new Set([0]));
});

test('broken, blocked, skipped and expected failures, and a missing snapshot that stays missing', async () => {
  const project = makeProject({
    'a.spec.ts': `
      test.skip('declared skip', () => {});
      test('run-time skip', () => test.skip());
      test.fail('expected failure', () => expect(1).toBe(2));
      test.describe.serial('serial', () => {
        test('snapshot', () => expect('text').toMatchSnapshot('new.txt'));
        test('blocked', () => {});
      });`,
  });
  const before = readdirSync(project.cwd);
  const result = await project.burn({ repeatEach: 2 });
  expect(byTitle(result, 'verdict')).toEqual({
    'declared skip': 'skipped',
    'run-time skip': 'skipped',
    'expected failure': 'stable',
    snapshot: 'broken',
    blocked: 'inconclusive',
  });
  expect(
    readdirSync(project.cwd)
      .filter((name) => !before.includes(name))
      .sort(),
  ).toEqual(['.kiln', 'test-results']);
  expect(readdirSync(`${project.cwd}/test-results`)).toEqual([]);
  expect(project.read('.kiln/.gitignore')).toBe('*\n');
});

test('failures are grouped by error, and only the first of each keeps its artifacts', async () => {
  const project = makeProject({
    'a.spec.ts': `
      test('a', ({}, info) => {
        require('fs').writeFileSync(info.outputPath('log.txt'), 'run ' + info.repeatEachIndex);
        if (info.repeatEachIndex === 0) throw new Error('Cart is empty');
        if (info.repeatEachIndex < 3) throw new Error('Order ' + info.repeatEachIndex + ' was lost');
      });`,
  });
  const [flaky] = (await project.burn({ repeatEach: 4, trace: true })).tests;
  expect(flaky).toMatchObject({
    verdict: 'flaky',
    strip: 'FFF.',
    reproduce: 'npx kiln burn-in a.spec.ts:2 --repeat-each=4',
  });
  expect(flaky.failureGroups.map(({ count, error }) => [count, error.message])).toEqual([
    [2, 'Error: Order 1 was lost'],
    [1, 'Error: Cart is empty'],
  ]);
  const folders = flaky.failureGroups.map(({ attempt }) =>
    path.dirname(attempt.attachments.find(({ name }) => name === 'trace').path),
  );
  expect(readdirSync(folders[0])).toEqual(expect.arrayContaining(['log.txt', 'trace.zip']));
  expect(readdirSync(path.dirname(folders[0])).sort()).toEqual(folders.map((folder) => path.basename(folder)).sort());
});

test('fresh gives every run its own process', async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => note('pid', process.pid));` });
  expect((await project.burn({ repeatEach: 5, fresh: true })).tests).toMatchObject([{ runs: 5, freshRuns: 5 }]);
  expect(new Set(project.notes('pid')).size).toBe(5);
  expect(readdirSync(path.join(project.cwd, '.kiln/artifacts'))).toEqual([]);
});

test('a spec that does not load, or whose titles change, is an error and no verdict', async () => {
  const unloadable = makeProject({ 'a.spec.ts': `test('a', () => {});`, 'b.spec.ts': 'const = ;' });
  const shifting = makeProject({ 'a.spec.ts': `test('a ' + process.pid, () => {});` });
  const [first, second] = await Promise.all([unloadable.burn(), shifting.burn()]);
  expect(first).toMatchObject({ status: 'error', errors: [{ message: expect.stringContaining('SyntaxError') }] });
  expect(second).toMatchObject({
    status: 'error',
    errors: [{ message: expect.stringContaining('out of test titles') }],
  });
});
