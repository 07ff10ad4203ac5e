// `changed`, on real git repositories.
import { renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { api, byTitle, commitAll, config, git, makeFolder, makeProject, stagedFiles } from '../../support/project.js';

const HEAD = `import { test } from '@playwright/test';\n`;
const twenty = HEAD + Array.from({ length: 20 }, (_, n) => `test('t${n}', () => {\n  void 1${n}00;\n});\n`).join('');
const pair = (name) => `${HEAD}test('${name} a', () => {\n  void 1;\n});\ntest('${name} b', () => {\n  void 2;\n});\n`;
const reasons = (result) => Object.fromEntries(result.tests.map(({ title, changed }) => [title, changed?.reason]));

test.each(['commonjs', 'module'])('selects by test, in the %s package of a monorepo', async (type) => {
  const files = {
    'package.json': JSON.stringify({ type }),
    'playwright.config.ts': config(),
    'twenty.spec.ts': twenty,
    'crlf é ü.spec.ts': pair('crlf').replaceAll('\n', '\r\n'),
    'endings.spec.ts': pair('endings'),
    'comments.spec.ts': pair('comments'),
    'deleted.spec.ts': pair('deleted'),
    'gone.spec.ts': pair('gone'),
    'renamed.spec.ts': pair('renamed'),
    'moved.spec.ts': pair('moved'),
    'outside.spec.ts': `${pair('outside')}const limit = 1;\n`,
    'loop.spec.ts': `${pair('loop')}for (const n of [1, 2]) test('loop ' + n, () => void 3);\n`,
    'hook.spec.ts': `${pair('hook')}test.describe('group', () => {\n  test.beforeEach(() => void 3);\n  test('hook inside', () => {});\n});\n`,
    'serial.spec.ts': `${pair('serial')}test.describe.configure({ mode: 'serial' });\n`,
    'declare.ts': `${HEAD}export function declare(title) {\n  test(title, () => void 1);\n}\n`,
    'declared.spec.ts': `import { declare } from './declare.js';\n${pair('declared')}declare('by a helper');\n`,
    'deep.ts': 'export const deep = 1;',
    'shared.ts': `export * from './deep.js';`,
    'one.spec.ts': `import './shared.js';\n${HEAD}test('imports one', () => {});`,
    'two.spec.ts': `import './shared.js';\n${HEAD}test('imports two', () => {});`,
  };
  const project = makeProject(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`apps/my shop/${name}`, text])),
  );
  const cwd = path.join(project.cwd, 'apps/my shop');
  const edit = (name, from, to) => project.write(`apps/my shop/${name}`, files[name].replaceAll(from, to));
  await commitAll(project.cwd);
  await project.git('checkout', '-b', 'work');
  edit('twenty.spec.ts', 'void 1700', 'void 701');
  await git(cwd, 'mv', 'renamed.spec.ts', 'renamed-too.spec.ts');
  await project.git('commit', '-am', 'Committed');
  edit('crlf é ü.spec.ts', 'void 2', 'void 3');
  await project.git('add', '.');
  edit('endings.spec.ts', '\n', '\r\n');
  edit('comments.spec.ts', 'void 1;', '// Why.\n  void 1 /* one */;');
  edit('deleted.spec.ts', `test('deleted a', () => {\n  void 1;\n});\n`, '');
  edit('outside.spec.ts', 'limit = 1', 'limit = 2');
  edit('loop.spec.ts', 'void 3', 'void 4');
  edit('hook.spec.ts', 'void 3', 'void 4');
  edit('serial.spec.ts', 'void 2', 'void 4');
  edit('declare.ts', 'void 1', 'void 2');
  edit('deep.ts', '1', '2');
  edit('playwright.config.ts', 'workers: 1', 'workers: 2');
  rmSync(path.join(cwd, 'gone.spec.ts'));
  renameSync(path.join(cwd, 'moved.spec.ts'), path.join(cwd, 'moved-too.spec.ts'));
  project.write('apps/my shop/new.spec.ts', `${HEAD}test('untracked', () => {});`);

  const result = await api.listTests({ cwd, changed: true });
  expect(result.errors).toEqual([]);
  const edited = 'it is new or was edited';
  expect(reasons(result)).toEqual({
    t7: edited,
    'crlf b': edited,
    'loop 1': edited,
    'loop 2': edited,
    'by a helper': edited,
    'serial a': 'its serial group has a changed test',
    'serial b': edited,
    'hook inside': 'the block around it at hook.spec.ts:8 was edited',
    'outside a': 'its file was edited outside any test',
    'outside b': 'its file was edited outside any test',
    'imports one': 'it imports deep.ts, which was edited',
    'imports two': 'it imports deep.ts, which was edited',
    untracked: 'its file is new',
  });
  expect(result.notices).toEqual([expect.stringContaining('playwright.config.ts changed')]);
});

test('a burn-in gives edited tests the full evidence first, and importers a share', async () => {
  const project = makeProject({
    'a.spec.ts': `import './helper'; test('importer', () => note('order', 'importer'));`,
    'b.spec.ts': `test('edited @flaky', () => note('order', 'old'));\ntest('untouched', () => {});`,
    'helper.ts': 'export const a = 1;',
  });
  await commitAll(project.cwd);
  project.write('helper.ts', 'export const a = 2;');
  project.write('b.spec.ts', `test('edited @flaky', () => note('order', 'edited'));\ntest('untouched', () => {});`);
  const { stdout, exitCode } = await project.kiln([
    'burn-in',
    '--changed=main',
    '--repeat-each=2',
    '--indirect-share=50%',
  ]);
  expect(exitCode).toBe(0);
  expect(project.notes('order')).toEqual(['edited', 'edited', 'importer']);
  expect(stdout).toContain('kiln quarantine release');
  expect(stdout).toContain('it imports helper.ts, which was edited, so it gets a share of the runs');
});

test('with no test changed, it says one line and starts no server', async () => {
  const project = makeProject({ ...(await stagedFiles()), 'a.spec.ts': `test('a', () => {});` });
  await commitAll(project.cwd);
  project.write('notes.md', 'Hello');
  const said = { exitCode: 0, stdout: 'No test has changed since main.', stderr: '' };
  expect(await project.kiln(['burn-in', '--changed'])).toMatchObject(said);
  expect(project.notes('steps')).toEqual([]);
});

test('deleting a file that a spec still imports is an error, not "nothing changed"', async () => {
  const project = makeProject({ 'a.spec.ts': `import './helper'; test('a', () => {});`, 'helper.ts': '' });
  await commitAll(project.cwd);
  await project.git('mv', 'helper.ts', 'other.ts');
  expect(await project.run({ changed: true })).toMatchObject({ status: 'error' });
});

test("a run compares with the merge base of CI's target branch", async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => {});` });
  await commitAll(project.cwd);
  await project.git('checkout', '-b', 'release');
  project.write('b.spec.ts', `test('on release', () => {});`);
  await project.git('add', '.');
  await project.git('commit', '-m', 'Release');
  project.write('c.spec.ts', `test('mine', () => {});`);
  const result = await project.run({ changed: true, env: { GITHUB_BASE_REF: 'release' } });
  expect(byTitle(result, 'outcome')).toEqual({ mine: 'passed' });
});

test('no repository, an unknown ref and a shallow clone give the command that fixes it', async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => {});` });
  const refusal = (text) => ({ code: 'GIT_ERROR', message: expect.stringContaining(text) });
  await expect(project.list({ changed: true })).rejects.toMatchObject(refusal('git init'));
  await expect(project.list({ affected: true })).rejects.toMatchObject(refusal('`affected` needs git'));
  await commitAll(project.cwd);
  await expect(project.list({ changed: 'dev' })).rejects.toMatchObject(refusal('git fetch origin dev:'));
  await expect(project.list({ changed: '--output=x' })).rejects.toMatchObject(refusal('does not know'));
  await project.git('checkout', '-b', 'work');
  await project.git('commit', '--allow-empty', '-m', 'Work');
  const clone = makeFolder();
  await git(clone, 'clone', '--depth=1', '--no-single-branch', pathToFileURL(project.cwd).href, '.');
  renameSync(path.join(project.cwd, 'node_modules'), path.join(clone, 'node_modules'));
  await expect(api.listTests({ cwd: clone, changed: 'main' })).rejects.toMatchObject(refusal('git fetch --unshallow'));
});
