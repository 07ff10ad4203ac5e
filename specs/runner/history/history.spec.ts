import { cpSync, rmSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { recordsOf } from '../../support/history.js';
import { api, config, makeProject, root } from '../../support/project.js';
import { recordNames, recordTexts } from '../../support/stored-history.js';

const racy = `test.describe('cart', () => test.describe(() => test('racy', ({}, { retry }) => expect(retry, 'late').toBe(1)))); test('sound', () => {});`;
const recordsIn = (project) => recordTexts(project).map((text) => JSON.parse(text));

test('runs, burn-ins and plain Playwright with the reporter each record once, with the state of the tree', async () => {
  const project = makeProject({
    'playwright.config.ts': config(`retries: 1, reporter: [['playwright-kiln/reporter']]`),
    'a.spec.ts': racy,
    '.gitignore': '.probe',
  });
  const git = (...args) =>
    execa('git', ['-c', 'user.name=Spec', '-c', 'user.email=spec@example.com', '-c', 'commit.gpgsign=false', ...args], {
      cwd: project.cwd,
    });
  await git('init', '-b', 'topic');
  await git('add', '.');
  await git('commit', '-m', 'Start');
  const commit = (await git('rev-parse', 'HEAD')).stdout;

  // As a CI cache leaves it: without the file by which git ignores it.
  project.write('.kiln/restored', '');
  const { tests } = await project.run();
  await project.playwright();
  project.write('new.txt', '');
  await Promise.all([
    project.burn({ repeatEach: 1, grep: 'sound' }),
    project.kiln(['run', '--no-history', '-g', 'sound']),
  ]);
  const records = recordsIn(project);
  expect(records).toMatchObject([
    { version: 1, kind: 'run', commit, branch: 'topic', dirty: false },
    { kind: 'run', commit, dirty: false },
    { kind: 'burn-in', commit, dirty: true },
  ]);
  const row = [
    tests[0].id,
    1,
    ['cart', 'racy'],
    'flaky',
    2,
    1,
    expect.any(Number),
    expect.any(Number),
    'a.spec.ts:1 Error: late',
  ];
  expect(records.slice(0, 2).map(({ files }) => files[0].tests[0])).toEqual([row, row]);
  expect((await project.kiln(['flaky'])).stdout).toMatch(
    /Flaky \(1\)\n {2}a.spec.ts:1 › cart › racy\n {4}↻↻ {2}passed only on retry in 2 of 2 runs/,
  );

  await project.kiln(['run', '-g', 'sound', '--keep-runs', '2']);
  expect(recordsIn(project).map(({ kind }) => kind)).toEqual(['burn-in', 'run']);
});

test('JSON and blob reports from another checkout import under the same ids, and one run counts once', async () => {
  const files = {
    'playwright.config.ts': config(
      `testDir: 'e2e', retries: 1, reporter: [['json', { outputFile: 'report.json' }], ['blob']]`,
    ),
    'e2e/a.spec.ts': `import { expect, test } from '@playwright/test'; ${racy}`,
  };
  const [ci, local] = [makeProject(files), makeProject(files)];
  const [{ id }] = (await ci.run()).tests;
  const flaky = async () => (await api.findFlaky({ cwd: local.cwd })).tests;
  const expected = [
    { id, file: 'e2e/a.spec.ts', runs: 1, retryPasses: 1, commonestError: 'e2e/a.spec.ts:1 Error: late' },
  ];
  const states = async (...names) =>
    (await api.importReports({ cwd: local.cwd, files: names })).reports.map(({ state }) => state);

  expect(await states(path.join(ci.cwd, 'blob-report'))).toEqual(['imported']);
  expect(await flaky()).toMatchObject(expected);
  cpSync(path.join(ci.cwd, '.kiln/history'), path.join(local.cwd, '.kiln/history/job-1'), { recursive: true });
  expect(await flaky()).toMatchObject(expected);
  rmSync(path.join(local.cwd, '.kiln'), { recursive: true });

  // As a Windows agent would have written it, redirected by PowerShell.
  const report = JSON.parse(ci.read('report.json').replaceAll(JSON.stringify(ci.cwd).slice(1, -1), 'D:/a/shop'));
  report.config.configFile = 'D:\\a\\shop\\playwright.config.ts';
  local.write('windows.json', Buffer.from(`\uFEFF> npm test\r\n${JSON.stringify(report, null, 2)}`, 'utf16le'));
  expect(await states('windows.json', path.join(ci.cwd, 'report.json'))).toEqual(['imported', 'known']);
  expect(await flaky()).toMatchObject(expected);

  local.write('broken.zip', 'not a zip');
  for (const name of ['package.json', 'probe.cjs', 'missing.json', 'broken.zip']) {
    expect(await local.kiln(['import', name])).toMatchObject({
      exitCode: 2,
      stderr: expect.stringMatching(`Cannot import .*${name}`),
    });
  }
});

test('eight processes record at once, one is killed in mid-write, and no finished run is lost', async () => {
  const project = makeProject({
    'record.json': JSON.stringify(recordsOf({ a: 'R' })[0]),
    'record.cjs': `
      const fs = require('fs');
      const { Recorder } = require(${JSON.stringify(path.join(root, 'dist/runner/call/recorder.js'))});
      const { kind, files } = require('./record.json');
      (async () => {
        for (let run = 0; run < 10; run++) {
          if (process.argv[2] === 'doomed' && run === 5) {
            fs.write = (fd, text) => { fs.writeSync(fd, text.slice(0, 40)); process.kill(process.pid, 'SIGKILL'); };
          }
          await new Recorder(__dirname, process.env).save({ kind, files }, console.error);
        }
      })();`,
  });
  const ends = await Promise.all(['doomed', ...'1234567'].map((name) => project.node(['record.cjs', name])));
  expect(ends.map(({ failed }) => failed)).toEqual([true, ...Array(7).fill(false)]);
  expect(recordNames(project).filter((name) => !name.endsWith('.json'))).toHaveLength(1);
  expect(await api.findFlaky({ cwd: project.cwd })).toMatchObject({
    runs: 75,
    notices: [],
    tests: [{ retryPasses: 75 }],
  });
});

test('a torn record, and one from a newer Kiln, are skipped with a warning', async () => {
  const [whole, torn, newer] = recordsOf({ a: 'RRR' });
  const project = makeProject({
    '.kiln/history/whole.json': JSON.stringify(whole),
    '.kiln/history/torn.json': JSON.stringify(torn).slice(0, -20),
    '.kiln/history/newer.json': JSON.stringify({ ...newer, version: 2 }),
  });
  const { stdout, stderr, exitCode } = await project.kiln(['flaky', '--json']);
  expect([exitCode, JSON.parse(stdout).runs]).toEqual([0, 1]);
  expect(stderr.split('\n').sort()).toEqual([
    expect.stringMatching(/newer.json: it is from a newer Kiln/),
    expect.stringMatching(/torn.json: it is cut off/),
  ]);
});
