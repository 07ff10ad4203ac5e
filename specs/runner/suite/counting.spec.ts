import { describe, expect, test } from 'vitest';
import { ALL_STEPS, byTitle, config, makeProject, stagedFiles } from '../../support/project.js';

describe('outcomes', () => {
  test('only a test that itself failed and then passed is flaky, and one kept from running is not skipped', async () => {
    const project = makeProject({
      'a.spec.ts': `
        test.describe.serial('serial', () => {
          test.describe.configure({ retries: 1 });
          test('healthy before', () => {});
          test('racy', ({}, { retry }) => expect(retry, 'the hidden error').toBe(1));
          test('healthy after', () => {});
        });
        test.describe.serial('stopped', () => {
          test('predecessor', () => expect(1).toBe(2));
          test('successor', () => {});
        });
        test.describe('hooked', () => {
          test.beforeAll(() => { throw new Error('no database'); });
          test('first after hook', () => {});
          test('second after hook', () => {});
        });
        test.fail('expected failure', () => expect(1).toBe(2));
        test.skip('declared skip', () => {});
        test('run-time skip', () => test.skip());
        test.fail('timeout under fail', () => { test.setTimeout(1); return new Promise(() => {}); });`,
    });
    const result = await project.run();
    expect(byTitle(result, 'outcome')).toEqual({
      'healthy before': 'passed',
      racy: 'flaky',
      'healthy after': 'passed',
      predecessor: 'failed',
      successor: 'didNotRun',
      'first after hook': 'failed',
      'second after hook': 'didNotRun',
      'expected failure': 'passed',
      'declared skip': 'skipped',
      'run-time skip': 'skipped',
      'timeout under fail': 'failed',
    });
    expect(result).toMatchObject({ status: 'failed', ok: false, exitCode: 1, errors: [] });
    expect(result.counts).toEqual({ passed: 3, flaky: 1, failed: 3, didNotRun: 2, skipped: 2 });
    expect(result.tests[1]).toMatchObject({
      file: 'a.spec.ts',
      line: 5,
      titlePath: ['serial', 'racy'],
      quarantined: false,
    });
    expect(result.tests[1].attempts[0].errors[0].message).toContain('the hidden error');
    expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
  });

  test('repeats are not retries, and lastFailed and failOnFlakyTests mean what they do in Playwright', async () => {
    const project = makeProject({
      'a.spec.ts': `test('sound', () => {}); test('odd', () => expect(count('odd') % 2).toBe(0));`,
    });
    const repeated = await project.run({ repeatEach: 2, workers: '100%', fullyParallel: true });
    expect(byTitle(repeated, 'outcome')).toEqual({ sound: 'passed', odd: 'failed' });
    expect(repeated.tests[1].attempts).toHaveLength(2);
    const again = await project.run({ repeatEach: 2, lastFailed: true, retries: 1, failOnFlakyTests: true });
    expect(byTitle(again, 'outcome')).toEqual({ odd: 'flaky' });
    expect(again.exitCode).toBe(1);
  });
});

describe('no false green', () => {
  const passing = `test('passes', () => {});`;

  test('a spec that does not load', async () => {
    const result = await makeProject({ 'a.spec.ts': passing, 'b.spec.ts': `import './missing';` }).run();
    expect(result).toMatchObject({ status: 'error', exitCode: 2 });
    expect(result.errors[0].message).toContain('./missing');
  });

  test('a worker teardown or globalTeardown that fails after every test passed', async () => {
    const project = makeProject({
      'playwright.config.ts': config(`globalTeardown: './down.cjs'`),
      'down.cjs': `module.exports = () => { throw new Error('global leak'); };`,
      'a.spec.ts': `
        const own = test.extend({ account: [async ({}, use) => { await use(1); throw new Error('worker leak'); }, { scope: 'worker' }] });
        own('passes', ({ account }) => {});`,
    });
    for (const result of await Promise.all([project.run(), project.burn({ repeatEach: 2 })])) {
      expect(result).toMatchObject({ status: 'error', ok: false });
      expect(result.errors.map(({ message }) => message.split('\n')[0])).toEqual(['worker leak', 'global leak']);
    }
  });

  test('a teardown project that fails', async () => {
    const project = makeProject({
      'playwright.config.ts': config(
        `projects: [{ name: 'main', teardown: 'down' }, { name: 'down', testMatch: '*.setup.ts' }]`,
      ),
      'a.spec.ts': passing,
      'down.setup.ts': `test('cleans', () => { throw new Error('still there'); });`,
    });
    const [run, burn] = await Promise.all([project.run(), project.burn({ repeatEach: 1 })]);
    expect(run.status).toBe('failed');
    expect(burn).toMatchObject({
      status: 'error',
      errors: [{ message: expect.stringMatching(/"cleans".*still there/) }],
    });
  });

  test('globalTimeout and maxFailures', async () => {
    const slow = makeProject({ 'a.spec.ts': `test('waits', () => hang()); ${passing}` });
    const failing = makeProject({ 'a.spec.ts': `test('fails', () => expect(1).toBe(2)); ${passing}` });
    const [timedOut, stopped] = await Promise.all([slow.run({ globalTimeout: 1500 }), failing.run({ maxFailures: 1 })]);
    expect(timedOut).toMatchObject({ status: 'timedOut', exitCode: 1, counts: { passed: 0 } });
    expect(stopped).toMatchObject({ status: 'failed', errors: [], counts: { failed: 1, didNotRun: 1 } });
  });

  test('Playwright is killed: finished results are kept, and its server and worker are not left behind', async () => {
    const project = makeProject({ ...(await stagedFiles()), 'a.spec.ts': `${passing} test('waits', () => hang());` });
    const begun = [];
    const running = project.run({ onEvent: (event) => event.type === 'attemptBegin' && begun.push(event.test.title) });
    const { parent } = await project.hanging();
    await expect.poll(() => begun).toContain('waits');
    process.kill(parent, 'SIGKILL');
    const result = await running;
    expect(result.status).toBe('error');
    expect(result.errors[0].message).toContain('before it finished');
    expect(byTitle(result, 'outcome')).toMatchObject({ passes: 'passed', waits: 'didNotRun' });
    await project.expectNoProcess();
  });

  test('the event stream ends with exit code 0 and no end', async () => {
    const files = {
      'playwright.config.ts': config(`globalSetup: './up.cjs'`),
      'up.cjs': 'module.exports = () => process.exit(0);',
    };
    expect(await makeProject({ ...files, 'a.spec.ts': passing }).run()).toMatchObject({ status: 'error', ok: false });
  });
});

test("the user's reporters, server, set-up and traces work as before, and events arrive in order", async () => {
  const project = makeProject({
    ...(await stagedFiles(`reporter: [['json', { outputFile: 'report.json' }], ['html', { open: 'always' }]]`)),
    'own.cjs': `module.exports = class { onEnd() { require('./probe.cjs').note('own'); } };`,
    'a.spec.ts': `test('a', () => console.log(process.env.FROM_GLOBAL, process.env.FROM_SETUP, process.env.GIVEN));`,
  });
  const events = [];
  const options = { trace: 'on', env: { GIVEN: 'given' }, playwrightArgs: ['--add-reporter', './own.cjs'] };
  const result = await project.run({ ...options, onEvent: (event) => events.push(event.type) });
  expect(result).toMatchObject({ schemaVersion: 1, status: 'passed', ok: true, exitCode: 0 });
  expect(byTitle(result, 'attempts').a).toMatchObject([
    { stdout: 'global setup given\n', attachments: [{ name: 'trace' }] },
  ]);
  expect(project.notes('steps')).toEqual(ALL_STEPS);
  expect(JSON.parse(project.read('report.json')).stats.expected).toBe(3);
  expect([project.has('playwright-report/index.html'), ...project.notes('own')]).toEqual([true, true]);
  const attempt = ['attemptBegin', 'attemptEnd'];
  expect(events.filter((type) => type !== 'output')).toEqual(['begin', ...attempt, ...attempt, ...attempt, 'end']);
});
