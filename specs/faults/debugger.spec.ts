import { expect, test } from 'vitest';
import { makeProject } from '../support/project.js';

// Without the inspector, Kiln would end this worker after 7 seconds.
test('a worker that waits in a debugger is not taken for one that spins', async () => {
  const project = makeProject({
    'a.spec.ts': `
      require('node:inspector').open(0, '127.0.0.1');
      test('waits', () => { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 9000); note('resumed'); });`,
  });
  await project.run({ timeout: 1000 });
  expect(project.notes('resumed')).toEqual([true]);
});
