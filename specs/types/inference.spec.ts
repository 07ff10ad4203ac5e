import path from 'node:path';
import { execaNode } from 'execa';
import { expect, test } from 'vitest';
import { root } from '../support/project.js';

test('the published types infer bags, run bags and documents, and refuse mistakes', async () => {
  const flags = [
    '--ignoreConfig',
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--target',
    'es2023',
    '--types',
    'node',
  ];
  const tsc = path.join(root, 'node_modules/typescript/bin/tsc');
  expect(await execaNode(tsc, [...flags, path.join(__dirname, 'inference.mts')], { reject: false })).toMatchObject({
    stdout: '',
    exitCode: 0,
  });
});
