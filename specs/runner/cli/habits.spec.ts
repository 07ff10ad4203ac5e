// What people type for Playwright.
import { expect, test } from 'vitest';
import { api, byTitle, config, isBefore, makeProject } from '../../support/project.js';

test('what failed last is what is burned in, searched and diagnosed', async () => {
  const project = makeProject({
    'a.spec.ts': `test('good', () => {}); test('bad', () => expect(count('bad')).not.toBe(1));`,
  });
  await expect(project.burn({ lastFailed: true })).rejects.toThrow('finds no last run');
  await project.run();
  expect(byTitle(await project.burn({ playwrightArgs: ['--last-failed'], repeatEach: 1 }), 'verdict')).toEqual({
    bad: 'stable',
  });
  expect(byTitle(await api.findRaces({ cwd: project.cwd, lastFailed: true }), 'verdict')).toEqual({ bad: 'held' });
  const again = await api.reproduce({ cwd: project.cwd, lastFailed: true, repeatEach: 1 });
  expect(byTitle(again, 'runs')).toEqual({ bad: 1 });
});

test.skipIf(isBefore(61))(
  "a suite's own arguments, its output folder and Playwright's log are there in a burn-in too",
  async () => {
    const project = makeProject({
      'a.spec.ts': `test('a', async ({ request }, { config }) => {
      expect(config.argv.at(-1)).toBe('--build-path=out');
      require('node:fs').writeFileSync('test-results/lock', '');
      await request.storageState();
    });`,
    });
    const own = ['--', '--', '--build-path=out'];
    const burned = await project.kiln(['burn-in', '--repeat-each=2', '--json', ...own], { env: { DEBUG: 'pw:api' } });
    expect(JSON.parse(burned.stdout)).toMatchObject({ ok: true, tests: [{ runs: 2 }] });
    expect(burned.stderr).toContain('storageState');
    project.write('a.spec.ts', `test('a', ({}, { config }) => expect(config.argv.at(-1)).toBe('--build-path=out'));`);
    expect((await project.kiln(['run', ...own])).exitCode).toBe(0);
  },
);

test('several projects follow one flag, a feature file selects its spec, and paths open from here', async () => {
  const project = makeProject({
    'e2e/playwright.config.ts': config(`testDir: '../made', projects: [{ name: 'a' }, { name: 'b' }, { name: 'c' }]`),
    'sum.feature': '',
    'made/sum.feature.spec.js': `require('@playwright/test').test('sums', () => {});`,
    'made/other.spec.js': `require('@playwright/test').test('other', () => {});`,
  });
  const { stdout } = await project.kiln(['list', '-c', 'e2e', '--project', 'a', 'b', 'sum.feature']);
  expect(stdout.split('\n').slice(0, 3)).toEqual([
    ...['a', 'b'].map((name) => `[${name}] › made/sum.feature.spec.js:1 › sums`),
    '',
  ]);
});

test.each([
  ['--list', 'kiln list'],
  ['--only-changed', '--changed'],
  ['--browser=webkit', '--project'],
  ['--tsconfig', '-- --tsconfig'],
])('%s names its equivalent', async (flag, equivalent) => {
  expect(await makeProject({}).kiln(['run', flag])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining(equivalent),
  });
});
