import { expect, test } from 'vitest';
import { makeProject } from '../support/project.js';

// Kiln would end a worker that spins after 7 seconds.
test.concurrent.each([
  [
    'in a debugger',
    `require('node:inspector').open(0, '127.0.0.1');`,
    'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 9000)',
  ],
  [
    'for a command',
    `import { execFileSync } from 'node:child_process';`,
    `execFileSync(process.execPath, ['-e', 'setTimeout(() => {}, 9000)'])`,
  ],
])('a worker that waits %s is not taken for one that spins', async (_, head, wait) => {
  const project = makeProject({ 'a.spec.ts': `${head} test('waits', () => { ${wait}; note('resumed'); });` });
  await project.run({ timeout: 1000 });
  expect(project.notes('resumed')).toEqual([true]);
});
