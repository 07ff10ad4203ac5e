// What a suite gets away with under plain Playwright, it gets away with in a burn-in, and nothing more.
import { expect, test } from 'vitest';
import { byTitle, config, makeProject } from '../../support/project.js';

test("run-once code in the config does not undo set-up, and one file's leftovers do not reach another worker's", async () => {
  const project = makeProject({
    'playwright.config.ts': `
      if (!process.env.TEST_WORKER_INDEX) require('fs').rmSync('session', { force: true });
      ${config(`workers: 2, projects: [{ name: 'up', testMatch: '*.setup.ts' }, { name: 'web', dependencies: ['up'] }]`)}`,
    'up.setup.ts': `test('up', () => require('fs').writeFileSync('session', ''));`,
    'a.spec.ts': `test('leaves', () => { require('fs').readFileSync('session'); process.env.LEFT = '1'; });`,
    'b.spec.ts': `test('leans', () => expect(process.env.LEFT).toBe('1'));`,
  });
  expect(byTitle(await project.burn({ repeatEach: 2 }), 'verdict')).toEqual({ leaves: 'stable', leans: 'broken' });
});

test.each([
  [
    'only after reuse',
    'items.length > 1',
    {
      status: 'passed',
      tests: [{ runs: 5, freshRuns: 5 }],
      notices: [expect.stringMatching(/fresh workers alone.*deleted twice/)],
    },
  ],
  ['once, by chance', `items.length > 1 && count('ends') === 1`, { status: 'error', notices: [] }],
])('a worker fixture whose teardown fails %s', async (_, condition, expected) => {
  const project = makeProject({
    'a.spec.ts': `
      const items = [];
      const account = async ({}, use) => { await use(items); if (${condition}) throw new Error('deleted twice'); };
      test.extend({ account: [account, { scope: 'worker' }] })('adds', ({ account }) => { account.push(1); });`,
  });
  expect(await project.burn({ repeatEach: 5 })).toMatchObject(expected);
});
