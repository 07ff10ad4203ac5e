// An upgrade is staged by renaming one private name in a copy of the real Playwright.
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { byTitle, makeProject, modules } from '../../support/project.js';

function upgraded(privateName: string) {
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
      project.write(file, project.read(file).replaceAll(privateName, `${privateName}2`));
  }
  return project;
}

test.each([
  ['_workerHash', 'does not let Kiln reuse workers'],
  ['runTestGroup', 'does not let Kiln reuse workers'],
  ['runAllTestsWithConfig', 'runs the repeats itself'],
  ['runnerParams', 'runs the repeats itself'],
])('without %s, the verdicts are the same', async (privateName, notice) => {
  const result = await upgraded(privateName).burn({ repeatEach: 5 });
  expect(byTitle(result, 'verdict')).toEqual({ 'carries state': 'stable', racy: 'flaky' });
  expect(result).toMatchObject({ errors: [], notices: [expect.stringContaining(notice)] });
  expect(result.tests.map(({ runs, freshRuns }) => [runs, freshRuns])).toEqual([
    [5, 5],
    [5, 5],
  ]);
});
