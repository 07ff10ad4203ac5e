// A project that another depends on may hold ordinary tests.
import { expect, test } from 'vitest';
import { byTitle, commitAll, config, makeProject } from '../../support/project.js';

const chain = () =>
  makeProject({
    'playwright.config.ts': `import './base'; ${config(
      `projects: [{ name: 'api', testMatch: 'api.spec.ts' }, { name: 'e2e', testMatch: 'e2e.spec.ts', dependencies: ['api'] }]`,
    )}`,
    'base.ts': `import './timeouts';`,
    'timeouts.ts': 'export const timeout = 1;',
    'api.spec.ts': `test('api', () => expect(1).toBe(2));`,
    'e2e.spec.ts': `test('e2e @flaky', () => {});`,
  });

test('it still runs when quarantine takes the last test that needs it', async () => {
  const result = await chain().run({ quarantine: 'skip' });
  expect([result.status, byTitle(result, 'outcome')]).toEqual(['failed', { api: 'failed' }]);
});

test('under changed, it runs if it was edited, and a file that the config imports is named', async () => {
  const project = chain();
  await commitAll(project.cwd);
  project.write('api.spec.ts', `test('api', () => expect(1).toBe(3));`);
  project.write('timeouts.ts', 'export const timeout = 2;');
  const run = await project.run({ changed: true });
  expect([run.status, byTitle(run, 'outcome')]).toEqual(['failed', { api: 'failed' }]);
  expect(run.notices).toEqual([
    expect.stringContaining('timeouts.ts changed'),
    expect.stringContaining('api.spec.ts changed'),
  ]);
  expect((await project.burn({ changed: true })).errors).toMatchObject([{ message: expect.stringContaining('"api"') }]);
});
