import { expect, test } from 'vitest';
import { byTitle, makeProject } from '../../support/project.js';

test('a flaky test is counted, quarantined, excused, fixed and released, under one id', async () => {
  const project = makeProject({
    'playwright.config.ts': `
      import { defineConfig } from '@playwright/test';
      import { withQuarantine } from 'playwright-kiln/config';
      export default withQuarantine(defineConfig({ workers: 1, retries: 1, projects: [{ name: 'web' }] }), { retries: 0 });`,
  });
  const suite = (racy, other = '') =>
    project.write(
      'a.spec.ts',
      `test('racy', ({}, { retry, project }) => { note('in', project.name); ${racy} }); test('other', () => { ${other} });`,
    );
  const kiln = async (...args) => JSON.parse((await project.kiln([...args, '--json'])).stdout);

  suite('expect(retry).toBe(1);');
  const { id } = (await kiln('run')).tests[0];
  await kiln('run');
  expect((await kiln('flaky')).tests).toMatchObject([
    { id, verdict: 'flaky', runs: 2, retryPasses: 2, quarantined: false },
  ]);

  expect((await kiln('quarantine', 'sync')).tests).toMatchObject([{ id, state: 'added' }]);
  expect(project.read('kiln.quarantine.json')).toContain('passed only on retry in 2 of its last 2 runs');

  suite('expect(1).toBe(2);');
  const excused = await kiln('run');
  expect(excused).toMatchObject({
    exitCode: 0,
    tests: [{ title: 'other' }, { id, project: 'web', outcome: 'failed', quarantined: true }],
  });
  expect(await project.playwright()).toMatchObject({
    exitCode: 0,
    stderr: expect.stringContaining('1 quarantined test failed, which does not fail the run.'),
  });
  expect(project.notes('in').at(-1)).toBe('web-quarantine');

  suite('expect(1).toBe(2);', 'expect(1).toBe(2);');
  const red = await kiln('run', '--retries=0');
  expect([red.exitCode, byTitle(red, 'quarantined')]).toEqual([1, { other: false, racy: true }]);
  expect((await project.playwright(['--retries=0'])).exitCode).toBe(1);

  suite('');
  expect(await kiln('quarantine', 'release')).toMatchObject({
    exitCode: 0,
    tests: [{ id, state: 'released' }],
    burnIn: { tests: [{ runs: 59 }] },
  });
  expect(project.notes('in').at(-1)).toBe('web');
  expect(JSON.parse(project.read('kiln.quarantine.json'))).toMatchObject({
    tests: [],
    released: [{ titlePath: ['racy'] }],
  });
  expect((await kiln('quarantine', 'sync')).tests).toEqual([]);
  expect((await kiln('flaky')).tests[0]).toMatchObject({ id, strip: 'RRFF.', quarantined: false });
});
