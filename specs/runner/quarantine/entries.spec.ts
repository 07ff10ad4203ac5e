// No advice about the list loses an entry, and none stops applying in silence.
import path from 'node:path';
import { expect, test } from 'vitest';
import { isFile } from '../../../lib/files/paths.js';
import { api, byTitle, commitAll, config, makeProject } from '../../support/project.js';

const listOf = (...entries) =>
  JSON.stringify(
    { version: 1, tests: entries.map((entry) => ({ reason: 'Why', date: '2026-01-01', ...entry })) },
    null,
    2,
  );

test('one command settles the conflict of two branches', async () => {
  const entry = (title) => ({ file: 'a.spec.ts', titlePath: [title], reason: title });
  const project = makeProject({ 'kiln.quarantine.json': listOf(entry('c')) });
  await commitAll(project.cwd);
  for (const title of ['a', 'b']) {
    await project.git('checkout', '-b', title, 'main');
    project.write('kiln.quarantine.json', listOf(entry(title), entry('c')));
    await project.git('commit', '-am', title);
  }
  await expect(project.git('-c', 'merge.conflictStyle=diff3', 'merge', 'a')).rejects.toThrow('CONFLICT');
  await expect(project.list()).rejects.toThrow('npx kiln quarantine resolve');
  expect((await project.kiln(['quarantine', 'resolve'])).exitCode).toBe(0);
  expect(JSON.parse(project.read('kiln.quarantine.json')).tests).toMatchObject([...'abc'].map(entry));
});

test("another config's entry stays, the schema is found from a subfolder, and plain Playwright is mentioned", async () => {
  const spec = (title) => `require('@playwright/test').test('${title}', () => {});`;
  const project = makeProject({
    'e2e/playwright.config.ts': config(`testDir: 'ui'`),
    'e2e/api.config.ts': config(`testDir: 'api'`),
    'e2e/ui/a.spec.js': spec('ui'),
    'e2e/api/a.spec.js': spec('api'),
  });
  const cwd = path.join(project.cwd, 'e2e');
  const added = await api.addToQuarantine({ cwd, config: 'api.config.ts', files: ['api'], reason: 'Why' });
  expect(added.notices).toEqual([expect.stringContaining('withQuarantine')]);
  expect(isFile(path.join(cwd, JSON.parse(project.read('e2e/kiln.quarantine.json')).$schema))).toBe(true);
  expect((await api.listQuarantine({ cwd })).tests).toMatchObject([
    { state: 'quarantined', note: expect.stringContaining('another config') },
  ]);
});

test('a run names an entry whose test has gained a tag, and runs the quarantined tests of a named project', async () => {
  const project = makeProject({
    'playwright.config.ts': `import { withQuarantine } from 'playwright-kiln/config';
      export default withQuarantine({ workers: 1, reporter: 'dot', projects: [{ name: 'chromium' }] });`,
    'a.spec.ts': `test('pays @smoke @nightly', () => {}); test('wobbly @flaky', () => expect(1).toBe(2)); test('left out', () => {});`,
    'kiln.quarantine.json': listOf(...['pays', 'left out'].map((title) => ({ file: 'a.spec.ts', titlePath: [title] }))),
  });
  const result = await project.run({ project: 'chromium', grepInvert: 'left out', retries: 0 });
  expect(result).toMatchObject({ ok: true, notices: [expect.stringMatching(/› pays in .* may now be .*pays @smoke/)] });
  expect(byTitle(result, 'quarantined')).toEqual({ 'pays @smoke @nightly': false, 'wobbly @flaky': true });
});

test('a suite that loads only after its global set-up is told so', async () => {
  const project = makeProject({
    'playwright.config.ts': config(`globalSetup: './set-up.ts'`),
    'set-up.ts': 'export default () => {};',
    'a.spec.ts': `require('node:fs').readFileSync('pages.json');`,
  });
  expect((await api.listQuarantine({ cwd: project.cwd })).errors[0].message).toContain(
    'global set-up (set-up.ts) did not run',
  );
});
