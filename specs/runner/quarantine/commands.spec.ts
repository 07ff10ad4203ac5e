import { mkdirSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { api, byTitle, config, makeProject, root } from '../../support/project.js';

const titlesIn = (project) =>
  JSON.parse(project.read('kiln.quarantine.json')).tests.map(({ titlePath }) => titlePath.join(' '));
const listOf = (...titlePaths) =>
  JSON.stringify({
    version: 1,
    tests: titlePaths.map((titlePath) => ({
      file: 'a.spec.ts',
      titlePath,
      reason: 'r',
      date: '2020-01-01',
      expires: titlePath[0] === 'expired' ? '2020-01-02' : undefined,
    })),
  });

test('add by line and by title at once, list, and remove an entry whose test is gone', async () => {
  const project = makeProject({
    'playwright.config.ts': config(
      `projects: [{ name: 'up', testMatch: '*.setup.ts' }, { name: 'web', dependencies: ['up'] }]`,
    ),
    'up.setup.ts': `test('logs in', () => {});`,
    'a.spec.ts': `test('first', () => {});\ntest('pays (by card', () => {});\ntest('tagged @flaky', () => {});`,
  });
  const { cwd } = project;
  const dry = await project.kiln(['quarantine', 'add', 'a.spec.ts:1', '--reason', 'Races', '--dry-run']);
  expect([dry.stdout.includes('dry run'), project.has('kiln.quarantine.json'), project.has('.kiln')]).toEqual([
    true,
    false,
    false,
  ]);

  await Promise.all([
    project.kiln([
      'quarantine',
      'add',
      'a.spec.ts:1',
      '--reason',
      'Races',
      '--owner',
      'payments',
      '--expires',
      '2999-01-01',
    ]),
    project.kiln(['quarantine', 'add', 'pays (by card', '--reason', 'Slow', '--ticket', 'SHOP-7']),
  ]);
  expect(titlesIn(project)).toEqual(['first', 'pays (by card']);

  project.write(
    'a.spec.ts',
    `test('first', () => {}); test('pays (by card)', () => {}); test('tagged @flaky', () => {});`,
  );
  const { stdout } = await project.kiln(['quarantine', 'list']);
  expect(stdout).toMatch(
    /Gone or renamed \(1\)[\s\S]*It may now be \[web\] › a.spec.ts:1 › pays \(by card\)[\s\S]*In quarantine \(2\)[\s\S]*until 2999-01-01, owner payments[\s\S]*tag @flaky/,
  );
  expect((await api.removeFromQuarantine({ cwd, files: ['pays (by card'] })).tests).toMatchObject([
    { state: 'removed', entry: { ticket: 'SHOP-7' } },
  ]);
  expect(titlesIn(project)).toEqual(['first']);

  await expect(api.addToQuarantine({ cwd, files: ['up.setup.ts'], reason: 'r' })).rejects.toThrow(
    'cannot be quarantined',
  );
  await expect(api.addToQuarantine({ cwd, reason: 'r' })).rejects.toThrow('Say which tests');
  await expect(api.addToQuarantine({ cwd, grep: 'first' })).rejects.toThrow('`reason` is required');
});

test("many writers at once lose no entry, even after a killed one's lock", async () => {
  const project = makeProject({
    'add.cjs': `
      const { changeQuarantine } = require(${JSON.stringify(path.join(root, 'dist/lib/quarantine/store.js'))});
      for (let n = 0; n < 10; n++) {
        const entry = { file: 'a.spec.ts', titlePath: [process.pid + ' ' + n], reason: 'r', date: '2026-01-01' };
        changeQuarantine(__dirname, (list) => ({ list: { ...list, tests: [...list.tests, entry] } }), {});
      }`,
  });
  const lock = path.join(project.cwd, '.kiln/locks/quarantine');
  mkdirSync(lock, { recursive: true });
  utimesSync(lock, 0, 0);
  await Promise.all([1, 2, 3, 4].map(() => project.node(['add.cjs'])));
  expect(titlesIn(project)).toHaveLength(40);
});

test('release frees what is stable, expired or not, and keeps the rest with the reason', async () => {
  const project = makeProject({
    'playwright.config.ts': config('fullyParallel: true'),
    'a.spec.ts': `
      test('expired', () => {});
      test('unlisted', () => note('unlisted'));
      test('tagged @flaky', () => {});
      test.describe.serial('group', () => {
        test('sound', () => {});
        test('racy', () => expect(count('racy')).not.toBe(2));
      });`,
    'kiln.quarantine.json': listOf(['expired'], ['group', 'sound']),
  });
  const result = await api.releaseQuarantine({ cwd: project.cwd, repeatEach: 2 });
  expect(result.ok).toBe(true);
  expect(byTitle(result, 'note')).toEqual({
    expired: expect.stringMatching(/^Stable in 2 runs: below 78%/),
    'tagged @flaky': expect.stringContaining('Change that to release it'),
    sound: expect.stringContaining('waits for its serial group'),
    racy: 'Still flaky: it failed 1 of 2 runs.',
  });
  expect([titlesIn(project), project.notes('unlisted')]).toEqual([['group sound'], []]);
});

test('release covers every project and shard of an entry, and runs the tests that precede it', async () => {
  const project = makeProject({
    'playwright.config.ts': config(
      `shard: { current: 2, total: 9 }, projects: [{ name: 'web' }, { name: 'nightly', default: false }]`,
    ),
    'a.spec.ts': `
      let dirty = false;
      test('polluter', ({}, { project }) => { dirty = project.name === 'nightly'; });
      test('victim', () => expect(dirty).toBe(false));
      test('after', () => note('after'));`,
    'kiln.quarantine.json': listOf(['victim']),
  });
  const { tests } = await api.releaseQuarantine({ cwd: project.cwd, repeatEach: 1 });
  expect(tests.map(({ note }) => note)).toEqual([
    expect.stringContaining('waits for its other projects'),
    expect.stringContaining('Still broken'),
  ]);
  expect(project.notes('after')).toEqual([]);
});

test("a title is not taken for a pattern that the project's own folder matches", async () => {
  const project = makeProject({
    'a.spec.ts': `test('kiln', () => {}); test('kiln and more', () => {}); test('other', () => {});`,
  });
  await api.addToQuarantine({ cwd: project.cwd, files: ['kiln'], reason: 'r' });
  expect(titlesIn(project)).toEqual(['kiln']);
});
