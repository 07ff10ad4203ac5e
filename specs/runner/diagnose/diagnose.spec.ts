// The reasoning has its specs in lib/diagnosis. These show that real lanes do what it asks.
import { parseArgsStringToArgv } from 'string-argv';
import { expect, test } from 'vitest';
import { ALL_STEPS, api, config, isBefore, makeProject, stagedFiles } from '../../support/project.js';

const REPORTS = { html: 'r.html', junit: 'r.xml', markdown: 'r.md' };

async function expectReproduced(project, { reproduce }) {
  const { exitCode, stdout } = await project.kiln(parseArgsStringToArgv(reproduce).slice(2));
  expect({ exitCode, stdout }).toMatchObject({ exitCode: 1, stdout: expect.stringContaining('Failed on run 1') });
}

test('one polluter among 50 tests is found by bisection, and the command reproduces the failure', async () => {
  const project = makeProject({
    'a.spec.ts': `for (let n = 0; n < 50; n++) test('other ' + n, () => { if (n === 37) globalThis.polluted = true; });
      test('victim', () => expect(globalThis.polluted).toBe(undefined));`,
  });
  const result = await api.diagnose({ cwd: project.cwd, grep: 'victim', ...REPORTS });
  expect(result).toMatchObject({ exitCode: 1, tests: [{ cause: 'order', polluters: [{ title: 'other 37' }] }] });
  const [diagnosed] = result.tests;
  expect(diagnosed.experiments.find(({ phase }) => phase === 'narrowing').runs).toBeLessThanOrEqual(12);
  expect(diagnosed.experiments.at(-1)).toMatchObject({ significant: true, failures: 5, control: { failures: 0 } });
  for (const file of Object.values(REPORTS)) expect(project.read(file)).toContain('other 37');
  expect(project.read('r.xml')).toContain('<failure');
  await expectReproduced(project, diagnosed);
});

test('experiments set the environment of a worker, and run neighbours in another', async () => {
  const project = makeProject({
    'playwright.config.ts': config('fullyParallel: true'),
    'a.spec.ts': `const fs = require('fs');
      test('neighbour', ({}, { parallelIndex }) => fs.writeFileSync('met', String(parallelIndex)));
      test('victim', async () => {
        await expect.poll(() => fs.existsSync('met') && fs.readFileSync('met', 'utf8'), { timeout: 0 }).toBe('1');
        expect(new Date(0).getTimezoneOffset()).not.toBe(660);
      });`,
  });
  const options = { grep: 'victim', beside: ['a.spec.ts:2'], workerEnv: ['TZ=Pacific/Pago_Pago'], workers: 2 };
  expect(await api.reproduce({ cwd: project.cwd, ...options, ...REPORTS })).toMatchObject({
    kind: 'reproduce',
    exitCode: 1,
    tests: [{ runs: 1, failures: 1 }],
  });
  for (const file of Object.values(REPORTS)) expect(project.read(file)).toMatch(/Failed.*victim|victim.*Failed/s);
});

test('each test gets a new stage, and an interruption gives what is known', async () => {
  const project = makeProject({
    ...(await stagedFiles()),
    'a.spec.ts': `test('first', () => test.skip()); test('second', () => count('runs') === 3 && hang());`,
  });
  const controller = new AbortController();
  const running = api.diagnose({ cwd: project.cwd, files: ['a.spec.ts'], signal: controller.signal });
  await project.hanging();
  controller.abort();
  expect(await running).toMatchObject({
    status: 'interrupted',
    errors: [],
    tests: [{ cause: 'inconclusive' }, { cause: 'notReproduced', finished: false, control: { runs: 2 } }],
  });
  expect(project.notes('steps')).toEqual([...ALL_STEPS, ...ALL_STEPS]);
  await project.expectNoProcess();
});

test.skipIf(isBefore(52))('an experiment that cannot take place is no pass', async () => {
  const project = makeProject({
    'playwright.config.ts': config('workers: 2, projects: [{ workers: 1 }]'),
    'a.spec.ts': `test('earlier', () => expect(1).toBe(2));\ntest('victim', () => {});`,
  });
  const reproduce = (options) => api.reproduce({ cwd: project.cwd, grep: 'victim', repeatEach: 1, ...options });
  await expect(reproduce({ beside: ['a.spec.ts:2'] })).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  expect((await reproduce({ after: ['a.spec.ts:1'] })).errors[0].message).toContain('"earlier" failed before the test');
});

test('a diagnosis needs a filter', async () => {
  const { exitCode, stderr } = await makeProject({}).kiln(['diagnose']);
  expect({ exitCode, stderr }).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('Name the test') });
});
