// An upgrade is staged by changing one private detail in a copy of the real Playwright.
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { byTitle, isBefore, makeProject, modules } from '../support/project.js';

function upgraded(privateName: string, replacement = `${privateName}2`) {
  const project = makeProject(
    {
      'a.spec.ts': `
        let runs = 0;
        test('carries state', () => expect(++runs).toBe(1));
        test.describe(() => {
          test.describe.configure({ retries: 2 });
          test('racy', () => expect(count('racy')).not.toBe(3));
        });`,
    },
    { linkPlaywright: false },
  );
  const target = path.join(project.cwd, 'node_modules');
  mkdirSync(target);
  for (const name of ['@playwright', 'playwright'])
    cpSync(path.join(modules, name), path.join(target, name), { recursive: true });
  symlinkSync(path.join(modules, 'playwright-core'), path.join(target, 'playwright-core'), 'junction');
  const scripts = readdirSync(path.join(target, 'playwright/lib'), { recursive: true }).filter((name) =>
    name.endsWith('.js'),
  );
  for (const file of scripts.map((name) => `node_modules/playwright/lib/${name}`)) {
    if (project.read(file).includes(privateName))
      project.write(file, project.read(file).replaceAll(privateName, replacement));
  }
  return project;
}

test.each([
  ['_workerHash', 'does not let Kiln reuse workers'],
  ['this._params = params', 'does not let Kiln reuse workers', 'this._params = { ...params }'],
  ['runTestGroup', 'runs the repeats itself'],
  ['runAllTestsWithConfig', 'runs the repeats itself'],
  ['runnerParams', 'runs the repeats itself'],
])('without %s, the verdicts are the same', async (privateName, notice, replacement = undefined) => {
  const result = await upgraded(privateName, replacement).burn({ repeatEach: 5 });
  expect(byTitle(result, 'verdict')).toEqual({ 'carries state': 'stable', racy: 'flaky' });
  expect(result).toMatchObject({ errors: [], notices: [expect.stringContaining(notice)] });
  expect(result.tests.map(({ runs, freshRuns }) => [runs, freshRuns])).toEqual([
    [5, 5],
    [5, 5],
  ]);
});

test('without a way to choose tests, there is no verdict', async () => {
  const result = await upgraded(isBefore(62) ? 'load tests' : 'preprocess').run({ grep: 'racy' });
  expect(result).toMatchObject({ exitCode: 2, errors: [{ message: expect.stringContaining('choose tests') }] });
});
