import { parseArgsStringToArgv } from 'string-argv';
import { expect, test } from 'vitest';
import { api, byTitle, config, isBefore, makeProject } from '../../support/project.js';

// A race that no machine decides: it is lost exactly when Kiln pauses the test after line 3, by the worker's own count.
const HELPER = `import { expect } from '@playwright/test';
  export const save = async (page) => {
    await page.evaluate(() => 1);
  };`;
const RACY = `import { save } from './page.ts';
  const timers = require('node:timers/promises');
  test('saves <b>', async ({ page }) => {
    const { setTimeout } = timers;
    let pauses = 0;
    timers.setTimeout = (...args) => { pauses++; return setTimeout(...args); };
    await save(page);
    timers.setTimeout = setTimeout;
    expect(pauses).toBe(0);
  });`;
const MENDED = RACY.replace('expect(pauses).toBe(0);', '');
const MARGIN = ['--margin=5'];

test('a race is named, reported, merged, reproduced, and replayed before its test leaves quarantine', async () => {
  const project = makeProject({ 'a.spec.ts': RACY, 'page.ts': HELPER, 'b.spec.ts': `test('sound', () => {});` });
  for (const shard of ['1/2', '2/2'])
    await project.kiln(['races', ...MARGIN, `--shard=${shard}`, '--shard-out=shards']);
  const reports = ['--junit=r.xml', '--markdown=r.md', '--html=r.html'];
  const merged = await project.kiln(['merge', 'shards', '--json', ...reports], { env: { GITHUB_ACTIONS: 'true' } });
  const result = JSON.parse(merged.stdout);
  expect(result).toMatchObject({ exitCode: 1, marginMs: 5, counts: { racy: 1, held: 1 }, errors: [] });
  const [race] = result.tests[0].races;
  expect(race).toMatchObject({
    late: { file: 'page.ts', line: 3, source: 'await page.evaluate(() => 1);' },
    failed: { file: 'a.spec.ts', line: 9, source: 'expect(pauses).toBe(0);' },
    marginMs: 5,
  });
  expect(merged.stderr).toMatch(/::error file=a.spec.ts,line=9,.*Racy/);
  for (const report of ['r.xml', 'r.md', 'r.html']) {
    expect(project.read(report)).toContain('It fails when the test pauses for 5 ms');
    expect(project.read(report)).not.toContain('saves <b>');
  }
  expect(project.read('r.html')).toMatch(/Passes.*The test.*The page.*Fails.*5 ms late/s);
  expect(byTitle(await api.findFlaky({ cwd: project.cwd }), 'file')).toEqual({ 'saves <b>': 'a.spec.ts' });
  expect((await project.kiln(parseArgsStringToArgv(race.reproduce).slice(2))).exitCode).toBe(1);

  await api.addToQuarantine({ cwd: project.cwd, files: ['a.spec.ts'], reason: 'Races' });
  const release = () => api.releaseQuarantine({ cwd: project.cwd, repeatEach: 1, history: false });
  expect((await release()).tests).toMatchObject([
    { state: 'quarantined', note: expect.stringContaining('Still racy') },
  ]);
  project.write('a.spec.ts', MENDED);
  expect((await release()).tests).toMatchObject([{ state: 'released', note: expect.stringContaining('It held') }]);
});

test('a diagnosis names the race', async () => {
  const { cwd } = makeProject({ 'a.spec.ts': RACY, 'page.ts': HELPER });
  const { tests } = await api.diagnose({ cwd, files: ['a.spec.ts'], margin: 5 });
  expect(tests).toMatchObject([
    { cause: 'race', races: [{ late: { line: 3 } }], reproduce: expect.stringContaining('--late') },
  ]);
});

test('the other verdicts, and tests of one file that cannot run side by side or alone', async () => {
  const project = makeProject({
    'a.spec.ts': `
      test('broken', () => expect(1).toBe(2));
      test('flaky', () => expect(count('flaky') % 2).toBe(0));
      test.skip('skipped', () => {});
      test('own margin', { annotation: { type: 'kiln:margin', description: '0' } }, async ({ page }) => { await page.title(); });`,
    'b.spec.ts': `let isReady = false;
      test('prepares', () => { isReady = true; });
      test('needs it', () => expect(isReady).toBe(true));`,
  });
  const result = await api.findRaces({ cwd: project.cwd, workers: 2 });
  expect(byTitle(result, 'verdict')).toEqual({
    broken: 'broken',
    flaky: 'flaky',
    skipped: 'skipped',
    'own margin': 'held',
    prepares: 'held',
    'needs it': 'held',
  });
  expect(byTitle(result, 'runs')['own margin']).toBe(4);
});

test('an interrupted search is no verdict, and leaves no process', async () => {
  const project = makeProject({
    'playwright.config.ts': config('timeout: 0'),
    'a.spec.ts': `test('a', async ({ page }) => { await page.title(); if (count('runs') === 2) await hang(); });`,
  });
  const stop = new AbortController();
  const search = api.findRaces({ cwd: project.cwd, margin: 5, signal: stop.signal });
  await project.hanging();
  stop.abort();
  expect(await search).toMatchObject({ exitCode: 130, tests: [{ verdict: 'inconclusive', runs: 1 }] });
  await project.expectNoProcess();
});

test('a bad margin or suspect is refused', async () => {
  await expect(api.findRaces({ margin: 'soon' })).rejects.toThrow('`margin` must be a time');
  await expect(api.burnIn({ margin: 100 })).rejects.toThrow('`margin` is that of `races`');
  await expect(api.reproduce({ late: ['GET /a'] })).rejects.toThrow('`late` must be an array of kind:name');
});

test('a shard that searches a test and has none of its repeats does not blame it', async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => {}); test('b', () => {});` });
  for (const shard of ['1/2', '2/2']) {
    const args = ['burn-in', '--races', '--repeat-each=1', `--shard=${shard}`, '--shard-out=shards'];
    expect((await project.kiln(args)).exitCode).toBe(0);
  }
  const { tests } = JSON.parse((await project.kiln(['merge', 'shards', '--json'])).stdout);
  expect(tests).toMatchObject(Array(2).fill({ verdict: 'stable', runs: 1, raceSearch: { verdict: 'held' } }));
});

test.skipIf(isBefore(66))("Playwright's `--shuffle` leaves the order of a search to Kiln", async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => {});`, 'b.spec.ts': `test('b', () => {});` });
  expect((await project.kiln(['races', '--', '--shuffle=1'])).exitCode).toBe(0);
});
