import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { api, byTitle, commitAll, config, makeFolder, makeProject, root } from '../../support/project.js';

describe('three shards in three checkouts', () => {
  const files = {
    'playwright.config.ts': config(`retries: 1, fullyParallel: true,
      projects: [{ name: 'setup', testMatch: 'up.setup.ts' }, { name: 'main', dependencies: ['setup'] }]`),
    'up.setup.ts': `test('up', () => {});`,
    'a.spec.ts': `
      test.beforeAll(() => new Promise((resolve) => setTimeout(resolve, 100)));
      test('passes', () => {});
      test('retried', ({}, { retry }) => expect(retry).toBe(1));
      test.skip('skipped', () => {});`,
    'b.spec.ts': `test.describe.configure({ mode: 'serial' }); let ran; test('first', () => { ran = true; }); test('second', () => expect(ran).toBe(true));`,
  };
  const [home, ...checkouts] = [0, 1, 2, 3].map(() => makeProject(files));
  const dir = makeFolder();
  let whole;
  beforeAll(async () => {
    const shards = checkouts.map((checkout, index) =>
      checkout.kiln(['run', '--shard=auto', `--shard-out=${dir}`], {
        env: { CIRCLE_NODE_INDEX: `${index}`, CIRCLE_NODE_TOTAL: '3' },
      }),
    );
    whole = await home.run({ history: false });
    expect((await Promise.all(shards)).map(({ exitCode }) => exitCode)).toEqual([0, 0, 0]);
  });

  /** Merges a copy of the bundles in which the second has been changed. */
  function mergeChanged(change, reporter = false) {
    const copy = makeFolder();
    cpSync(dir, copy, { recursive: true });
    const file = path.join(copy, readdirSync(copy).sort()[1], 'bundle.json');
    change(file, JSON.parse(readFileSync(file, 'utf8')));
    return api.mergeShards({ cwd: home.cwd, dir: copy, reporter, history: false });
  }
  const rewritten = (change) => (file, bundle) => writeFileSync(file, JSON.stringify({ ...bundle, ...change(bundle) }));

  test("merge to the outcomes of one run, with Playwright's report, one record and timings", async () => {
    const env = { PLAYWRIGHT_JSON_OUTPUT_FILE: 'report.json' };
    const { stdout, exitCode } = await home.kiln(['merge', dir, '--reporter=json', '--json'], { env });
    expect(exitCode).toBe(0);
    expect(byTitle(JSON.parse(stdout), 'outcome')).toEqual(byTitle(whole, 'outcome'));
    expect(JSON.parse(home.read('report.json')).stats).toMatchObject({ flaky: 1, skipped: 1, unexpected: 0 });
    await api.mergeShards({ cwd: home.cwd, dir, reporter: false });
    expect(await api.findFlaky({ cwd: home.cwd })).toMatchObject({ runs: 1, tests: [{ title: 'retried' }] });

    expect(await api.writeTimings({ cwd: home.cwd })).toMatchObject({ timed: 5 });
    expect(JSON.parse(home.read('kiln.timings.json')).files[0].hooksMs).toBeGreaterThanOrEqual(90);
    const chosen = await api.chooseShards({ cwd: home.cwd, testsPerShard: 3 });
    expect(chosen.matrix).toEqual({ shard: ['1/2', '2/2'] });
    expect(chosen.shards.map(({ predictedMs }) => predictedMs > 0)).toEqual([true, true]);
  });

  test.each([
    ['Shard 2/3 is missing', (file) => rmSync(path.dirname(file), { recursive: true })],
    ['cut off or damaged', (file) => writeFileSync(file, '{"version":1,')],
    ['Shard 2/3 was cut off', rewritten(() => ({ result: undefined }))],
    ['Shard 2/3 is from commit abc', rewritten(() => ({ commit: 'abc' }))],
    ['Shard 2/3 is from another plan', rewritten(({ result }) => ({ result: { ...result, shard: { plan: 'x' } } }))],
    ['from a newer Kiln', rewritten(() => ({ version: 2 }))],
  ])('%s', async (message, change) => {
    const result = await mergeChanged(change);
    expect(result.exitCode).toBe(2);
    expect(result.errors[0].message).toContain(message);
  });

  test("a shard without its blob makes none of Playwright's reports", async () => {
    const result = await mergeChanged((file) => rmSync(path.join(file, '../report.zip')), 'junit');
    expect(result.errors).toMatchObject([{ message: expect.stringContaining('Shard 2/3 has no report.zip') }]);
  });

  test('a shard that was run again replaces its earlier try', async () => {
    const result = await mergeChanged((file, bundle) => {
      cpSync(path.dirname(file), `${path.dirname(file)}-again`, { recursive: true });
      rewritten(() => ({ startedAt: '2020-01-01T00:00:00.000Z', result: undefined }))(file, bundle);
    });
    expect(result).toMatchObject({ ok: true, counts: whole.counts });
  });
});

test('a matrix adds up, a rerun of what failed is a retry, and the merge is the last run', async () => {
  const project = makeProject({
    'playwright.config.ts': config(`fullyParallel: true, projects: [{ name: 'desktop' }, { name: 'mobile' }]`),
    'a.spec.ts': `
      test('once', ({}, { project }) => expect(project.name === 'desktop' && count('once') === 1).toBe(false));
      test('bug', ({}, { project }) => expect(project.name).toBe('desktop'));`,
  });
  const merge = () => api.mergeShards({ cwd: project.cwd, dir: 'shards', reporter: false });
  for (const name of ['desktop', 'mobile'])
    for (const shard of ['1/2', '2/2']) await project.run({ project: name, shard, shardOut: 'shards' });
  expect(await merge()).toMatchObject({ exitCode: 1, counts: { passed: 2, failed: 2 } });
  expect((await project.run({ lastFailed: true, shardOut: 'shards' })).tests).toHaveLength(2);
  expect(await merge()).toMatchObject({ exitCode: 1, counts: { passed: 2, flaky: 1, failed: 1 } });
  expect(await api.findFlaky({ cwd: project.cwd })).toMatchObject({ runs: 1 });
});

test('an empty shard passes, and bad timings are refused', async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => {});` });
  expect(await project.run({ shard: '2/2' })).toMatchObject({ ok: true, tests: [] });
  project.write('kiln.timings.json', '<<<<<<< HEAD');
  await expect(project.run({ shard: '2/2' })).rejects.toMatchObject({ code: 'INVALID_TIMINGS' });
});

test('the shards of a burn-in divide the repeats of one test, and their evidence adds up', async () => {
  const project = makeProject({
    'a.spec.ts': `test('a', ({}, { repeatEachIndex }) => { note('indexes', repeatEachIndex); expect(repeatEachIndex).not.toBe(1); });
      test.afterEach(({}, info) => info.attach('shot', { path: __filename }));`,
  });
  await Promise.all(['1/2', '2/2'].map((shard) => project.burn({ shard, shardOut: 'shards', repeatEach: 3 })));
  expect(project.notes('indexes').sort()).toEqual([0, 1, 2]);
  rmSync(path.join(project.cwd, '.kiln'), { recursive: true });
  const merged = await api.mergeShards({ cwd: project.cwd, dir: 'shards' });
  expect(merged).toMatchObject({ exitCode: 1, tests: [{ verdict: 'flaky', runs: 3, failures: 1 }] });
  const shot = merged.tests[0].failureGroups[0].attempt.attachments.find(({ name }) => name === 'shot');
  expect(readFileSync(shot.path, 'utf8')).toBe(project.read('a.spec.ts'));
});

test('the script in docs/guides/scripts.md works', async () => {
  const [, script] = /```js\n(\/\/ gate\.mjs.*?)```/s.exec(
    readFileSync(path.join(root, 'docs/guides/scripts.md'), 'utf8'),
  );
  const project = makeProject({ 'gate.mjs': script });
  await commitAll(project.cwd);
  project.write('a.spec.ts', `test('racy', () => expect(count('racy')).not.toBe(1));`);
  expect(await project.node(['gate.mjs'])).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining('flaky: racy'),
  });
  expect(project.read('comment.md')).toContain('Flaky');
});
