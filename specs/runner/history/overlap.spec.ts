import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { api, config, makeProject, modules } from '../../support/project.js';

test('shards count once beside their merged report, in either order, and failures alone call no test broken', async () => {
  const project = makeProject({
    'playwright.config.ts': config('fullyParallel: true, retries: 1'),
    'a.spec.ts': `test('retried', ({}, { retry }) => expect(retry).toBe(1)); test('b', () => {}); test('c', () => {}); test('d', () => {});`,
  });
  const { cwd } = project;
  const playwright = (args, env) => project.node([path.join(modules, '@playwright/test/cli.js'), ...args], { env });
  for (const shard of [1, 2])
    await playwright(['test', `--shard=${shard}/2`, '--reporter=blob'], {
      PLAYWRIGHT_BLOB_OUTPUT_FILE: `blobs/${shard}.zip`,
    });
  await playwright(['merge-reports', '--reporter=json', 'blobs'], { PLAYWRIGHT_JSON_OUTPUT_FILE: 'merged.json' });
  for (const files of [
    ['blobs/1.zip', 'merged.json'],
    ['merged.json', 'blobs/1.zip'],
  ]) {
    for (const file of files) await api.importReports({ cwd, files: [file] });
    expect((await api.findFlaky({ cwd })).tests).toMatchObject([{ title: 'retried', runs: 1, retryPasses: 1 }]);
    rmSync(path.join(cwd, '.kiln'), { recursive: true });
  }

  await playwright(['test', '--retries=0', '-g', 'retried', '--reporter=json'], {
    PLAYWRIGHT_JSON_OUTPUT_FILE: 'failures.json',
  });
  expect((await api.importReports({ cwd, files: ['failures.json'] })).notices.join()).toContain('onlyFailures');
  expect((await api.findFlaky({ cwd })).tests).toEqual([]);
});
