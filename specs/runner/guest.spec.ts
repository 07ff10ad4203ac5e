// The library is a guest in its host.
import { expect, test } from 'vitest';
import { ALL_STEPS, byTitle, makeProject, stagedFiles } from '../support/project.js';

test('overlapping calls print nothing, change nothing, and let the host end', async () => {
  const project = makeProject({
    'a.spec.ts': `console.log('on load'); require('fs').writeSync(1, 'raw'); test('a', () => console.error('in test'));`,
    'host.mjs': `
      import { burnIn, runSuite } from 'playwright-kiln';
      const state = () => JSON.stringify([process.env, process.cwd(), process.exitCode, process.stdout.getMaxListeners(),
        ['SIGINT', 'SIGTERM', 'exit'].map((name) => process.listenerCount(name))]);
      const before = state();
      const results = await Promise.all([runSuite({ env: { A: '1' } }), burnIn({ repeatEach: 1, budget: '1h' }), burnIn({ repeatEach: 1 })]);
      console.log(results.map((result) => result.status).join(), state() === before);`,
  });
  expect(await project.node(['host.mjs'])).toMatchObject({
    stdout: 'passed,passed,passed true',
    stderr: '',
    exitCode: 0,
  });
});

test("called from a Playwright test, it leaves that run's variables out, and puts nothing into what tests start", async () => {
  const inner = makeProject({
    'child.cjs': `process.send([process.execArgv, process.env.NODE_OPTIONS]); process.disconnect();`,
    'a.spec.ts': `
      test('inner', async ({ baseURL }) => {
        const [seen] = await require('events').once(require('child_process').fork('child.cjs'), 'message');
        note('seen', { seen, baseURL, tinypool: process.env.TINYPOOL_WORKER_ID });
      });`,
  });
  const outer = makeProject({
    'a.spec.ts': `
      test('outer', async () => {
        test.setTimeout(0);
        Object.assign(process.env, { JEST_WORKER_ID: '1', PLAYWRIGHT_TEST_BASE_URL: 'http://outer', NODE_OPTIONS: '--inspect-brk=0 --no-deprecation' });
        process.execArgv.push('--no-such-flag');
        const result = await require('playwright-kiln').burnIn({ cwd: ${JSON.stringify(inner.cwd)}, repeatEach: 1 });
        expect(result).toMatchObject({ status: 'passed', errors: [] });
      });`,
  });
  expect((await outer.playwright()).stdout).toContain('1 passed');
  expect(inner.notes('seen')).toEqual([{ seen: [[], '--no-deprecation'] }]);
});

test('an aborted run gives its partial result, runs all teardown, and leaves no process', async () => {
  const project = makeProject({
    ...(await stagedFiles()),
    'a.spec.ts': `test('a', () => {}); test('b', () => hang()); test('c', () => {});`,
  });
  const controller = new AbortController();
  const running = project.run({ signal: controller.signal, retries: 2 });
  await project.hanging();
  controller.abort();
  const result = await running;
  expect(result).toMatchObject({ status: 'interrupted', exitCode: 130, errors: [] });
  expect(byTitle(result, 'outcome')).toEqual({
    up: 'passed',
    a: 'passed',
    b: 'didNotRun',
    c: 'didNotRun',
    down: 'passed',
  });
  expect(project.notes('steps')).toEqual(ALL_STEPS);
  await project.expectNoProcess();
});

test('a signal that is aborted already starts nothing', async () => {
  const project = makeProject({ 'a.spec.ts': `note('loaded');` });
  const options = { signal: AbortSignal.abort() };
  const results = await Promise.all([project.run(options), project.burn(options), project.list(options)]);
  expect(results.map((result) => result.status)).toEqual(['interrupted', 'interrupted', 'interrupted']);
  expect(project.notes('loaded')).toEqual([]);
});
