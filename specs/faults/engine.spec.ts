// The decisions have their specs in lib/races. These show that real lanes and workers do what they ask.
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { api, byTitle, commitAll, config, isBefore, makeProject } from '../support/project.js';

/** It counts Kiln's pauses in one call to the page, so no machine decides the race. */
const PAUSES = `const timers = require('node:timers/promises');
  const pausesIn = async (call) => {
    const { setTimeout } = timers;
    let pauses = 0;
    timers.setTimeout = (...args) => { pauses++; return setTimeout(...args); };
    await call();
    timers.setTimeout = setTimeout;
    return pauses;
  };`;

test('a search goes broad first, says where it was stopped, and goes on from there on the same code alone', async () => {
  const spec = `${PAUSES}
    const step = async (title) => { note('order', title); if (count('runs') === 7) await hang(); };
    test('racy', async ({ page }) => { await step('racy'); expect(await pausesIn(() => page.title()), process.env.API_TOKEN).toBe(0); });
    for (const title of ['a', 'b']) test(title, async ({ page }) => { await step(title); await page.title(); });`;
  const project = makeProject({ 'playwright.config.ts': config('timeout: 0, fullyParallel: true'), 'a.spec.ts': spec });
  await commitAll(project.cwd);
  const progress = [];
  const search = (options) =>
    api.findRaces({
      cwd: project.cwd,
      margin: 5,
      env: { API_TOKEN: 'hunter22' },
      onEvent: (event) => event.type === 'progress' && progress.push(event),
      ...options,
    });
  const stop = new AbortController();
  const running = search({ signal: stop.signal });
  await project.hanging();
  stop.abort();
  const stopped = await running;
  expect(project.notes('order')).toEqual(['racy', 'racy', 'a', 'a', 'b', 'b', 'racy']);
  expect(byTitle(stopped, 'unfinished')).toMatchObject({
    racy: { suspected: { family: 'test' }, etaMs: expect.any(Number) },
    a: { cleared: ['test'], runsLeft: 3 },
  });
  expect(progress.at(-1)).toMatchObject({ done: 6, etaMs: stopped.etaMs });
  expect(byTitle(stopped, 'runs')).toEqual({ racy: 2, a: 2, b: 2 });
  const stored = project.read('.kiln/stopped/races.json');
  expect(stored).not.toContain('hunter22');

  const resumed = await search({ resume: true });
  expect(byTitle(resumed, 'verdict')).toEqual({ racy: 'racy', a: 'held', b: 'held' });
  expect(project.notes('order').filter((title) => title === 'a')).toHaveLength(5);
  expect(progress.at(-1).done).toBe(resumed.tests.reduce((total, { runs }) => total + runs, 0));
  expect(project.has('.kiln/stopped/races.json')).toBe(false);

  project.write('.kiln/stopped/races.json', stored);
  project.write('a.spec.ts', `test('a', () => note('order', 'new'));`);
  expect((await search({ resume: true })).notices.join()).toContain(
    'The code has changed since the search was stopped (a.spec.ts)',
  );
  expect(project.notes('order').filter((title) => title === 'new')).toHaveLength(4);
});

test('a proof keeps its worker, and its failure has hooks and artifacts as any other', async () => {
  const project = makeProject({
    'playwright.config.ts': config(`preserveOutput: 'failures-only', use: { screenshot: 'only-on-failure' }`),
    'a.spec.ts': `${PAUSES}
      test.afterEach(({}, { status, expectedStatus }) => note('runs', { pid: process.pid, status, expectedStatus }));
      test('racy', async ({ page }) => expect(await pausesIn(() => page.evaluate('1'))).toBe(0));`,
  });
  const { tests, errors } = await api.findRaces({ cwd: project.cwd, margin: 5 });
  expect({ errors, races: tests[0].races }).toMatchObject({
    errors: [],
    races: [{ delayed: { runs: 4, failures: 4 } }],
  });
  const runs = project.notes('runs');
  expect(runs.filter(({ status, expectedStatus }) => status === 'failed' && expectedStatus === 'passed')).toHaveLength(
    5,
  );
  expect(new Set(runs.map(({ pid }) => pid)).size).toBe(2);
  const { attempt } = tests[0].failureGroups[0];
  expect(attempt).toMatchObject({ status: 'failed', expectedStatus: 'passed' });
  expect(existsSync(attempt.attachments.find(({ name }) => name === 'screenshot').path)).toBe(true);
});

test('a failure on a still page ends early, but for one of each proof', async () => {
  const project = makeProject({
    'a.spec.ts': `${PAUSES}
      test('racy', async ({ page }) => {
        if ((await pausesIn(() => page.evaluate('1'))) === 0) return;
        const began = Date.now();
        test.setTimeout(0);
        await page.locator('h1').waitFor({ timeout: 8000 }).finally(() => note('waits', Date.now() - began));
      });`,
  });
  expect((await api.findRaces({ cwd: project.cwd, margin: 5 })).tests[0].races).toMatchObject([{ marginMs: 5 }]);
  const waits = project.notes('waits');
  expect([waits.length > 4, waits.filter((ms) => ms >= 8000).length]).toEqual([true, 1]);
});

test('a test is not blamed for what it or another leaves in a worker', async () => {
  const project = makeProject({
    'a.spec.ts': `test('pollutes', () => { globalThis.polluted = true; });`,
    'b.spec.ts': `test('victim', () => expect(globalThis.polluted).toBe(undefined));`,
    'c.spec.ts': `let runs = 0; test('counts', () => expect(++runs).toBeLessThan(3));`,
  });
  expect((await api.findRaces({ cwd: project.cwd })).tests).toMatchObject([
    { verdict: 'held' },
    { verdict: 'held', excused: [{ because: 'company' }], summary: expect.stringContaining('certain other tests') },
    { verdict: 'held', excused: [{ because: 'reuse' }] },
  ]);
});

test.skipIf(isBefore(52))('a project with one worker never has two alive', async () => {
  const project = makeProject({
    'playwright.config.ts': config(
      'workers: 2, fullyParallel: true, projects: [{ name: "one", workers: 1 }, { name: "any" }]',
    ),
    'a.spec.ts': `const counted = test.extend({
        alive: [async ({}, use, { project }) => { note(project.name, 1); await use(); note(project.name, -1); }, { scope: 'worker', auto: true }],
      });
      for (const title of 'abc') counted(title, () => {});`,
  });
  expect((await api.findRaces({ cwd: project.cwd })).counts.held).toBe(6);
  expect(project.notes('one').join()).toMatch(/^1,-1(,1,-1)*$/);
});
