import { expect, test } from 'vitest';
import { api, config, makeProject } from '../support/project.js';

test.skipIf(process.env.KILN_SPECS === 'sample')(
  'a test that cannot run twice in one worker is not blamed beside copies of itself',
  { timeout: 600_000 },
  async () => {
    const { cwd } = makeProject({
      'playwright.config.ts': config('workers: 2, fullyParallel: true'),
      'a.spec.ts': `let runs = 0; test('a', () => expect(++runs).toBe(1));`,
    });
    expect((await api.diagnose({ cwd, files: ['a.spec.ts'] })).tests).toMatchObject([{ cause: 'notReproduced' }]);
  },
);

test.skipIf(process.env.KILN_SPECS === 'sample')(
  'the test keeps its lane while copies of it come and go on the other',
  async () => {
    const project = makeProject({
      'playwright.config.ts': config('workers: 2, fullyParallel: true'),
      'a.spec.ts': `test('a', ({}, { parallelIndex }) => expect(parallelIndex).toBe(0));`,
    });
    expect((await api.diagnose({ cwd: project.cwd, files: ['a.spec.ts'] })).tests).toMatchObject([
      { cause: 'parallelism', control: { failures: 0 } },
    ]);
  },
);
