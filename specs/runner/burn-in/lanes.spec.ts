// Several Playwright processes have to look like one run.
import { expect, test } from 'vitest';
import { ALL_STEPS, config, isBefore, makeFolder, makeProject, stagedFiles } from '../../support/project.js';

test('set-up runs once, what it makes reaches every lane, and indexes mean what they do in one run', async () => {
  const project = makeProject({
    ...(await stagedFiles(`workers: 2, snapshotPathTemplate: 'shots/{arg}{ext}'`)),
    'shots/kept.txt': 'kept',
    'up.setup.ts': `
      test('up', ({}, info) => {
        note('steps', 'setup');
        process.env.FROM_SETUP = 'setup';
        require('fs').writeFileSync(info.project.outputDir + '/state.json', '{"cookies":[{"name":"id","value":"7","domain":"127.0.0.1","path":"/","expires":-1,"httpOnly":false,"secure":false,"sameSite":"Lax"}]}');
      });`,
    'a.spec.ts': `
      test.use({ storageState: ({}, use, info) => use(info.project.outputDir + '/state.json') });
      test('a', async ({ request }, { workerIndex, parallelIndex, repeatEachIndex, config, outputDir }) => {
        const { FROM_GLOBAL, FROM_SETUP, TEST_WORKER_INDEX, TEST_PARALLEL_INDEX } = process.env;
        note('runs', { pid: process.pid, lane: process.ppid, workerIndex, parallelIndex, repeatEachIndex, outputDir });
        expect([FROM_GLOBAL, FROM_SETUP, config.metadata.build, config.workers]).toEqual(['global', 'setup', 7, 2]);
        expect([TEST_WORKER_INDEX, TEST_PARALLEL_INDEX]).toEqual([String(workerIndex), String(parallelIndex)]);
        expect((await request.storageState()).cookies).toHaveLength(1);
        expect(await (await request.get('/')).text()).toBe('up');
        expect('kept').toMatchSnapshot('kept.txt');
      });`,
  });
  // From another folder, and with a cold transform cache.
  const result = await project.burn({
    cwd: makeFolder(),
    config: project.cwd,
    repeatEach: 20,
    env: { PWTEST_CACHE_DIR: makeFolder() },
  });
  expect(result).toMatchObject({
    errors: [],
    tests: [{ title: 'a', failureGroups: [], verdict: 'stable', runs: 20, freshRuns: 4 }],
  });
  expect(project.notes('steps')).toEqual(ALL_STEPS);

  const runs = project.notes('runs');
  const distinct = (field) => [...new Set(runs.map((run) => run[field]))].sort((a, b) => a - b);
  expect(distinct('repeatEachIndex')).toEqual([...Array(20).keys()]);
  expect(distinct('parallelIndex')).toEqual([0, 1]);
  expect(['lane', 'pid', 'workerIndex', 'outputDir'].map((field) => distinct(field).length)).toEqual([2, 4, 4, 20]);
  expect(distinct('workerIndex')[0]).toBeGreaterThan(0);
  expect(project.notes('teardownWorker')[0]).toBeGreaterThan(distinct('workerIndex').at(-1));
  await project.expectNoProcess();
});

test('each project gets the environment of its own setup projects, however deep, after their retries', async () => {
  const project = makeProject({
    'playwright.config.ts': config(`retries: 1, projects: [
      { name: 'anonymous' },
      { name: 'base', testMatch: '*.setup.ts' },
      { name: 'admin login', testMatch: '*.setup.ts', dependencies: ['base'] },
      { name: 'user login', testMatch: '*.setup.ts' },
      { name: 'admin', dependencies: ['admin login'] },
      { name: 'user', dependencies: ['user login'] },
    ]`),
    'up.setup.ts': `test('up', ({}, { project, retry }) => {
      if (project.name === 'base') expect(retry).toBe(1);
      process.env[project.name === 'base' ? 'BASE' : 'ROLE'] = project.name;
    });`,
    'a.spec.ts': `test('a', ({}, { project }) => note('env', [project.name, process.env.BASE, process.env.ROLE].join()));`,
  });
  const result = await project.burn({ repeatEach: 1 });
  expect(result).toMatchObject({ status: 'passed', notices: [expect.stringContaining('passed only on a retry')] });
  expect(project.notes('env').sort()).toEqual(['admin,base,admin login', 'anonymous,,', 'user,,user login']);
});

const overlapping = (title, details = '{}') => `
  test('${title}', ${details}, async () => {
    note('spans', '+${title}');
    await new Promise((resolve) => setTimeout(resolve, 400));
    note('spans', '-${title}');
  });`;

/** Every set of tests that ran at the same time. */
function company(spans: string[]) {
  const running = [];
  return spans.map((span) => {
    if (span[0] === '+') running.push(span.slice(1));
    else running.splice(running.indexOf(span.slice(1)), 1);
    return [...running];
  });
}

test.skipIf(isBefore(63))("locks and a project's own workers hold across lanes", async () => {
  const project = makeProject({
    'playwright.config.ts': config(`workers: 4, fullyParallel: true, projects: [
      { name: 'locks', testMatch: 'a.spec.ts' }, { name: 'single', testMatch: 'b.spec.ts', workers: 1 }]`),
    'a.spec.ts': overlapping('db', `{ lock: 'db' }`) + overlapping('alone', `{ lock: '-exclusive-' }`),
    'b.spec.ts': overlapping('single'),
  });
  expect((await project.burn({ repeatEach: 2 })).counts.stable).toBe(3);
  for (const together of company(project.notes('spans'))) {
    expect(new Set(together).size).toBe(together.length);
    if (together.includes('alone')) expect(together).toEqual(['alone']);
  }
});

test.skipIf(isBefore(52))("a project's own `workers: 1` leaves the second lane idle", async () => {
  const project = makeProject({
    'playwright.config.ts': config('workers: 2, projects: [{ workers: 1 }]'),
    'a.spec.ts': `test('a', ({}, { parallelIndex }) => note('lanes', parallelIndex));`,
  });
  await project.burn({ repeatEach: 2 });
  expect(project.notes('lanes')).toEqual([0, 0]);
});

test('`workers: 1` in the config is one lane, and a test.only outside the selection changes nothing', async () => {
  const project = makeProject({
    'a.spec.ts': `test('a', ({}, { parallelIndex }) => note('lanes', parallelIndex));\ntest.only('b', () => {});`,
  });
  expect((await project.burn({ repeatEach: 2, files: ['a.spec.ts:1'] })).tests).toMatchObject([
    { title: 'a', verdict: 'stable' },
  ]);
  expect(project.notes('lanes')).toEqual([0, 0]);
});

test('a folder that goes while a lane looks for specs is no error', async () => {
  const project = makeProject({
    'a.spec.ts': `test('a', () => require('fs').mkdirSync(__dirname + '/scratch', { recursive: true }));`,
    // As a test on another lane would.
    'remove.cjs': `
      const fs = require('fs'), { readdir } = fs;
      fs.readdir = (folder, ...rest) => {
        if (String(folder).endsWith('scratch')) {
          fs.rmdirSync(folder);
          require('./probe.cjs').note('removed');
        }
        readdir(folder, ...rest);
      };`,
  });
  const env = { NODE_OPTIONS: `--require ${JSON.stringify(`${project.cwd}/remove.cjs`)}` };
  const result = await project.burn({ repeatEach: 3, env });
  expect(result).toMatchObject({ errors: [], tests: [{ verdict: 'stable', runs: 3 }] });
  expect(project.notes('removed')).not.toEqual([]);
});

test('lanes that cannot start are an error, and not a wait for ever', async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => {});`, 'preload.cjs': '' });
  const result = await project.burn({ env: { NODE_OPTIONS: '--require ./preload.cjs' } });
  expect(result).toMatchObject({ exitCode: 2, errors: [{ message: expect.stringContaining('./preload.cjs') }] });
});

test('a test that ends its worker as expected says nothing of reuse, and `.kiln` need not be writable', async () => {
  const project = makeProject({
    '.kiln': 'A file, so that no folder can be made here.',
    'a.spec.ts': `test('known bug', async () => {
      test.fail();
      void Promise.reject(new Error('x'));
      await new Promise(() => {});
    });`,
  });
  const result = await project.burn({ repeatEach: 8, history: false });
  expect(result).toMatchObject({ errors: [], notices: [], tests: [{ verdict: 'stable', runs: 8 }] });
});
