// `diagnose --from` on what the real Playwright writes. The reasoning has its specs in lib/diagnosis.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parseArgsStringToArgv } from 'string-argv';
import { expect, test } from 'vitest';
import { api, commitAll, config, makeProject } from '../support/project.js';
import { servedApp } from '../support/served-app.js';

const POLLUTED = `test('other', () => {});
  test('polluter', () => { globalThis.polluted = true; });
  test('victim', () => {
    expect(process.env.LC_ALL).not.toBe('de_DE.UTF-8');
    expect(globalThis.polluted).toBe(undefined);
  });`;

async function expectReproduced(project, { reproduce }) {
  const { stdout } = await project.kiln(parseArgsStringToArgv(reproduce).slice(2));
  expect(stdout).toContain('Failed on run 1');
}

test('every kind of report gives the step that failed and the tests before it, also once lines have moved', async () => {
  const project = makeProject({
    'playwright.config.ts': config(
      `retries: 1, workers: 1, reporter: [['blob'], ['html', { open: 'never' }], ['json', { outputFile: 'report.json' }]]`,
    ),
    'a.spec.ts': POLLUTED,
  });
  await project.kiln(['run', '--json-file=result.json', '--shard=1/1', '--shard-out=shards']);
  await project.playwright();
  const bundle = path.join('shards', readdirSync(path.join(project.cwd, 'shards'))[0], 'bundle.json');
  const { readReports } = require('../../dist/runner/commands/diagnose/read-reports.js');
  project.write('a.spec.ts', `const moved = 1;\n${POLLUTED}`);
  for (const from of ['blob-report', 'playwright-report', 'report.json', 'result.json', bundle]) {
    const { failures } = await readReports(from, { cwd: project.cwd });
    expect([...failures.values()], from).toMatchObject([
      { error: { location: { file: 'a.spec.ts', line: 6 } }, before: [expect.any(String), expect.any(String)] },
    ]);
  }
  const { tests } = await api.diagnose({ cwd: project.cwd, from: 'blob-report' });
  expect(tests).toMatchObject([
    { title: 'victim', cause: 'order', polluters: [{ title: 'polluter' }], otherCauses: [] },
  ]);
  expect(readdirSync(path.join(project.cwd, '.kiln/reports'))).toEqual([]);
});

test('a bundle with its coverage, test-results, and blobs in sub-folders are all read', async () => {
  const project = await servedApp({
    'public/index.html': '<script src="/app.js"></script>',
    'public/app.js': 'void 0;',
    'a.spec.ts': `test('passes', ({ page }) => page.goto('/')); test('fails', async ({ page }) => expect(await page.title()).toBe('Shop'));`,
  });
  await project.kiln(['run', '--coverage', '--shard=1/1', '--shard-out=shards']);
  await project.kiln(['run', '--trace', '--reporter=blob'], { env: { PLAYWRIGHT_BLOB_OUTPUT_DIR: 'downloads/job-1' } });
  const { readReports } = require('../../dist/runner/commands/diagnose/read-reports.js');
  for (const from of ['shards', 'test-results', 'downloads'])
    expect([...(await readReports(from, { cwd: project.cwd })).failures.values()], from).toMatchObject([
      { test: { titlePath: ['fails'] } },
    ]);
});

test('a blob that only a newer Playwright can read is refused with that version', async () => {
  const metadata = { method: 'onBlobReportMetadata', params: { version: 99, userAgent: 'Playwright/1.999.0 (x64)' } };
  const project = makeProject({ 'report.jsonl': JSON.stringify(metadata) });
  await commitAll(project.cwd);
  await project.git('archive', '--output=report.zip', 'HEAD', 'report.jsonl');
  await expect(api.diagnose({ cwd: project.cwd, from: 'report.zip' })).rejects.toThrow('Install 1.999 here');
});

test('a failure that a filter leaves out is told from one whose test is gone', async () => {
  const failing = (title) => `test('${title}', () => expect(1).toBe(2));`;
  const project = makeProject({ 'a.spec.ts': failing('one') + failing('two') });
  await project.kiln(['run', '--json-file=result.json']);
  const noticesWith = async (filter) => {
    const stop = new AbortController();
    const onEvent = ({ type }) => type === 'experiment' && stop.abort();
    const options = { cwd: project.cwd, from: 'result.json', signal: stop.signal, onEvent, ...filter };
    return (await api.diagnose(options)).notices;
  };
  expect(await noticesWith({ grep: 'one' })).toContain(
    'The filter does not select 1 test that failed there, such as a.spec.ts › two.',
  );
  project.write('a.spec.ts', failing('one'));
  expect(await noticesWith({})).toContain('1 test that failed there cannot be selected here, such as a.spec.ts › two.');
});

test("an HTML report is read under the config's testDir, with its traces, and without a test that is meant to fail", async () => {
  const project = await servedApp(
    {
      'public/index.html': `<script>fetch('/total')</script>`,
      'e2e/check.ts': `export function check(value) {\n  throw new Error('wrong: ' + value);\n}`,
      'e2e/a.spec.ts': `import { expect, test } from '@playwright/test';
        import { check } from './check';
        test('known', () => { test.fail(); expect(1).toBe(2); });
        test.describe('cart', () => test('total', async ({ page }) => {
          await Promise.all([page.waitForResponse('**/total'), page.goto('/')]);
          check(1);
        }));`,
    },
    { settings: `testDir: 'e2e', workers: 1, reporter: [['html', { open: 'never' }]]` },
  );
  const { tests } = await project.run({ trace: 'on' });
  const { readReports } = require('../../dist/runner/commands/diagnose/read-reports.js');
  const { failures } = await readReports('playwright-report/index.html', { cwd: project.cwd, grep: 'total' });
  expect([...failures.values()]).toMatchObject([
    {
      test: { id: tests[1].id },
      error: { location: { file: 'e2e/check.ts', line: 2 } },
      before: [tests[0].id],
      requests: expect.arrayContaining([expect.objectContaining({ name: 'GET /total' })]),
    },
  ]);
  const html = readFileSync(path.join(project.cwd, 'playwright-report/index.html'));
  for (const [bytes, message] of [
    [html.subarray(0, -200), 'damaged or unsafe'],
    ['<p>Hello', "not Playwright's HTML report"],
  ]) {
    writeFileSync(path.join(project.cwd, 'a.html'), bytes);
    await expect(readReports('a.html', { cwd: project.cwd })).rejects.toThrow(message);
  }
});

test('a trace gives the request that was too slow, and the step that had no room for it', async () => {
  const project = await servedApp(
    {
      'public/index.html': `<script>fetch('/total').then(() => { document.title = 'Ready'; })</script>`,
      'a.spec.ts': `test('total', async ({ page }) => {
        if (process.env.HANGS) await page.route('**/total', () => {});
        await page.goto('/');
        await expect(page).toHaveTitle('Ready');
      });`,
    },
    { settings: 'expect: { timeout: 2000 }' },
  );
  const {
    tests: [ran],
  } = await project.run({ trace: 'on', env: { HANGS: '1' } });
  project.write('trace.zip', readFileSync(ran.attempts[0].attachments.find(({ name }) => name === 'trace').path));
  const { tests } = await api.diagnose({ cwd: project.cwd, from: 'trace.zip' });
  expect(tests).toMatchObject([{ cause: 'slow', room: { of: 'step', file: 'a.spec.ts', line: 4, timeoutMs: 2000 } }]);
  expect(tests[0].reproduce).toMatch(/GET \/total.*--keep-timeouts/);
  await expectReproduced(project, tests[0]);
});

test('an archive that is cut off, too large or leads out of its folder is refused', async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => {});` });
  await project.playwright(['--reporter=blob']);
  const folder = path.join(project.cwd, 'blob-report');
  const blob = readFileSync(path.join(folder, readdirSync(folder)[0]));
  const renamed = (name) => Buffer.from(blob.toString('latin1').replaceAll('report.jsonl', name), 'latin1');
  const huge = Buffer.from(blob);
  // The size that its entry gives in the archive's directory.
  huge.writeUInt32LE(3e9, huge.indexOf('PK\x01\x02') + 24);
  for (const [bytes, message] of [
    [blob, 'No test failed in'],
    [blob.subarray(0, -30), 'damaged or unsafe'],
    [renamed('../../.jsonl'), 'damaged or unsafe'],
    [renamed('package.json'), 'no blob report and no trace'],
    [huge, 'would unpack to 3000 MB'],
  ]) {
    writeFileSync(path.join(project.cwd, 'a.zip'), bytes);
    await expect(api.diagnose({ cwd: project.cwd, from: 'a.zip' })).rejects.toThrow(message);
  }
});
