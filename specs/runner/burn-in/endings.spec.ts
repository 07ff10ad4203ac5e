// However a burn-in ends, everything is torn down exactly once and no process is left.
import { expect, test } from 'vitest';
import { ALL_STEPS, byTitle, makeProject, stagedFiles } from '../../support/project.js';

const hangsOnThirdRun = `test('a', async () => {
  if (count('runs') !== 3) return;
  note('pids', require('child_process').spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], { stdio: 'ignore' }).pid);
  await hang();
});`;

async function expectTornDown(project, steps = ALL_STEPS) {
  await project.expectNoProcess();
  expect(project.notes('steps')).toEqual(steps);
}

test.skipIf(process.platform === 'win32')('Ctrl+C, which reaches the whole process group and comes twice', async () => {
  const project = makeProject({ ...(await stagedFiles()), 'a.spec.ts': hangsOnThirdRun });
  const running = project.kiln(['burn-in', '--json'], { detached: true });
  await project.hanging();
  process.kill(-running.pid, 'SIGINT');
  process.kill(running.pid, 'SIGINT');
  const { exitCode, stdout } = await running;
  expect(exitCode).toBe(130);
  expect(JSON.parse(stdout)).toMatchObject({
    status: 'interrupted',
    errors: [],
    tests: [{ verdict: 'inconclusive', runs: 2, failures: 0 }],
  });
  await expectTornDown(project);
});

test('an abort in the middle of a setup project', async () => {
  const project = makeProject({
    ...(await stagedFiles('retries: 2')),
    'up.setup.ts': `test('up', () => { note('steps', 'setup'); return hang(); });`,
    'a.spec.ts': `test('a', () => note('steps', 'test'));`,
  });
  const controller = new AbortController();
  const running = project.burn({ signal: controller.signal });
  await project.hanging();
  controller.abort();
  expect(await running).toMatchObject({ status: 'interrupted', errors: [], tests: [{ runs: 0 }] });
  await expectTornDown(project);
});

test('a setup project fails', async () => {
  const failing = `test('up', () => { note('steps', 'setup'); throw new Error('no login'); });`;
  const project = makeProject({
    ...(await stagedFiles()),
    'up.setup.ts': failing,
    'a.spec.ts': `test('a', () => note('steps', 'test'));`,
  });
  expect(await project.burn()).toMatchObject({
    status: 'error',
    exitCode: 2,
    errors: [{ message: expect.stringMatching(/"up".*no login/) }],
  });
  await expectTornDown(project);
});

test('the first flaky test, with maxFailures', async () => {
  const project = makeProject({
    ...(await stagedFiles('fullyParallel: true')),
    'a.spec.ts': `test('racy', () => expect(count('racy')).not.toBe(1)); test('sound', () => {});`,
  });
  const result = await project.burn({ maxFailures: 1, repeatEach: 5000 });
  expect(result).toMatchObject({ status: 'failed', stoppedBy: 'maxFailures' });
  expect(byTitle(result, 'verdict')).toEqual({ racy: 'flaky', sound: 'inconclusive' });
  await expectTornDown(project);
});

// These two end by the clock, so they assert only what holds however far the burn-in got.
test('the budget', async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => {});` });
  const result = await project.burn({ budget: '4s', repeatEach: 50_000 });
  expect(result).toMatchObject({
    status: 'inconclusive',
    exitCode: 3,
    stoppedBy: 'budget',
    errors: [],
    counts: { stable: 0 },
  });
  for (const { runs, failureRate } of result.tests)
    expect(failureRate.high).toBeCloseTo(runs ? 1 - 0.05 ** (1 / runs) : 1);
});

test("the config's globalTimeout", async () => {
  const project = makeProject({
    ...(await stagedFiles('globalTimeout: 7000')),
    'a.spec.ts': `test('a', () => hang());`,
  });
  expect(await project.burn()).toMatchObject({ status: 'timedOut', exitCode: 1 });
  if (project.notes('steps').includes('setup')) await expectTornDown(project);
});
