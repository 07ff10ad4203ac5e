import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { api, commitAll, config, git, makeFolder, makeProject } from '../../support/project.js';
import { seeded } from '../../support/records.js';

const specOf = (title) => `import { test } from '@playwright/test';\ntest('${title}', () => {});\n`;
const titlesOf = ({ tests }) => tests.map(({ title }) => title).sort();
const FROM_ROWS = `import { test } from '@playwright/test'; import fs from 'node:fs';
  for (const row of fs.readFileSync(__dirname + '/rows.csv', 'utf8').split(',')) test('row ' + row, () => {});`;

const SEEDS = process.env.KILN_SPECS === 'all' ? 25 : 2;
test.each(Array.from({ length: SEEDS }, (_, n) => n + 1))('history %i: every new test is selected', async (seed) => {
  const project = makeProject({
    'playwright.config.ts': config(`testDir: 'tests', testIgnore: '**/later/**'`),
    'tests/kept.spec.ts': specOf('kept'),
    'tests/edited.spec.ts': specOf('edited'),
    'tests/leaves.spec.ts': specOf('leaves'),
    'tests/off.spec.ts.off': specOf('off'),
    'tests/misnamed.ts': specOf('misnamed'),
    'tests/later/later.spec.ts': specOf('later'),
    'drafts/draft.spec.ts': specOf('draft'),
    'tests/rows.spec.ts': FROM_ROWS,
    'tests/rows.csv': 'a',
  });
  await commitAll(project.cwd);
  const before = titlesOf(await project.list());
  const edits = [
    () => project.git('mv', 'tests/off.spec.ts.off', 'tests/off.spec.ts'),
    () => project.git('mv', 'tests/misnamed.ts', 'tests/named.spec.ts'),
    () => project.git('mv', 'drafts/draft.spec.ts', 'tests/draft.spec.ts'),
    () => project.git('mv', 'tests/leaves.spec.ts', 'drafts-leaves.spec.ts'),
    () => project.write('tests/edited.spec.ts', specOf('retitled')),
    () => project.write('tests/rows.csv', 'a,b'),
    () => project.write('playwright.config.ts', config(`testDir: 'tests'`)),
  ];
  const random = seeded(seed);
  // The first two seeds make every edit between them, the config's apart from most.
  for (const [at, edit] of edits.entries()) if (seed <= 2 ? at < 6 === (seed === 1) : random() < 0.5) await edit();
  const added = titlesOf(await project.list()).filter((title) => !before.includes(title));
  const selected = await project.list({ changed: 'main' });
  expect(selected.exitCode).toBe(0);
  expect(titlesOf(selected).filter((title) => title !== 'row a')).toEqual(added);
  expect((await project.git('status', '--porcelain')).stdout).not.toMatch(/^\?\?/m);
});

test('a spec in a submodule is compared too, from a hook of a linked worktree as well', async () => {
  const inner = makeProject({ 'old.spec.ts': `test('old', () => {});` }, { linkPlaywright: false });
  await commitAll(inner.cwd);
  const project = makeProject({ 'app/playwright.config.ts': config(), 'app/own.spec.ts': specOf('own') });
  await commitAll(project.cwd);
  const local = ['-c', 'protocol.file.allow=always'];
  await project.git(...local, 'submodule', 'add', inner.cwd, 'app/shared');
  await project.git('commit', '-m', 'Add the submodule');
  const tree = path.join(project.cwd, 'linked');
  await project.git('worktree', 'add', tree, '-b', 'work');
  await git(tree, ...local, 'submodule', 'update', '--init');
  project.write('linked/app/shared/new.spec.ts', specOf('new'));
  await git(path.join(tree, 'app/shared'), 'add', '.');
  await git(path.join(tree, 'app/shared'), 'commit', '-m', 'Add a spec');
  const env = { GIT_DIR: path.join(project.cwd, '.git/worktrees/linked') };
  expect(titlesOf(await api.listTests({ cwd: path.join(tree, 'app'), changed: 'main', env }))).toEqual(['new']);
});

test('where it cannot know, it says why and exits 3', async () => {
  const project = makeProject({
    'playwright.config.ts': config(`testDir: '.'`),
    '.gitignore': 'made',
    'a.spec.ts': `test('a', () => {});`,
  });
  await commitAll(project.cwd);
  project.write('made/b.spec.ts', specOf('b'));
  expect(await project.kiln(['burn-in', '--changed=main'])).toMatchObject({
    exitCode: 3,
    stdout: expect.stringContaining('git does not track made/b.spec.ts'),
  });
  project.write('a.spec.ts', `test.only('a', () => {});`);
  expect(await project.run({ changed: 'main' })).toMatchObject({
    exitCode: 3,
    doubts: [expect.stringContaining('.only at a.spec.ts:1')],
  });
});

test("git's refusal is passed on, and GitLab's default branch is used", async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => {});` });
  await commitAll(project.cwd);
  const env = {
    GIT_TEST_ASSUME_DIFFERENT_OWNER: '1',
    GIT_CONFIG_GLOBAL: path.join(makeFolder(), 'none'),
    GIT_CONFIG_NOSYSTEM: '1',
  };
  await expect(project.list({ changed: true, env })).rejects.toThrow('safe.directory');
  expect((await project.run({ env })).notices).toEqual([expect.stringContaining('safe.directory')]);
  await project.git('branch', 'trunk');
  expect(await project.run({ changed: true, env: { CI_DEFAULT_BRANCH: 'trunk' } })).toMatchObject({
    changedSince: 'trunk',
  });
});

test('a row that is added to an imported table is an edited test, and an aliased helper selects only its callers', async () => {
  const project = makeProject({
    'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { '#kit': ['./support/steps.ts'] } } }),
    'support/steps.ts': `export const ROWS = ['a'];\nexport const pay = () => 1;`,
    'a.spec.ts': `import { ROWS, pay } from '#kit';\nfor (const row of ROWS) test(row, () => {});\ntest('pays', () => pay());\ntest('other', () => {});`,
  });
  await commitAll(project.cwd);
  project.write('support/steps.ts', `export const ROWS = ['a', 'b'];\nexport const pay = () => 2;`);
  const { tests } = await project.list({ changed: true });
  expect(tests.map(({ title, changed }) => [title, changed.direct])).toEqual([
    ['a', false],
    ['b', true],
    ['pays', false],
  ]);
});

test("the base's tests are listed from memory, also where its config imports a file that is gone", async () => {
  const noting = `require('child_process').execFileSync(process.execPath, ['build.cjs']);`;
  const project = makeProject({
    'playwright.config.ts': `import { ignored } from './ignored'; ${noting} ${config(`testIgnore: ignored, globalSetup: './up.ts'`)}`,
    'build.cjs': `require('./probe.cjs').note('built', require('fs').readFileSync('playwright.config.ts', 'utf8').includes('up.ts'));`,
    'ignored.ts': `export const ignored = 'b.spec.ts';`,
    'up.ts': `export default () => require('./probe.cjs').note('built', 'set-up');`,
    'a.spec.ts': `test('a', () => {});`,
    'b.spec.ts': `test('b', () => {});`,
  });
  await commitAll(project.cwd);
  await project.git('rm', 'ignored.ts', 'up.ts');
  project.write('playwright.config.ts', `${noting} ${config()}`);
  const listed = await project.list({ changed: 'main' });
  expect([listed.doubts, titlesOf(listed)]).toEqual([undefined, ['b']]);
  // What the old config starts sees the files as they are.
  expect(project.notes('built')).toEqual([false, false]);
});

const OWN_TSCONFIG = {
  'playwright.config.ts': config(`tsconfig: './e2e.json'`),
  'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { '@/*': ['./src/*'] } } }),
  'e2e.json': JSON.stringify({ compilerOptions: { paths: { '@/*': ['./*'] } } }),
  'src/users.ts': 'export const name = () => 0;',
  'b.spec.ts': `import { name } from './src/users'; test('other', () => name());`,
};

test.each([
  ["through the config's own tsconfig", '@/users', 'users', OWN_TSCONFIG],
  ['beside a JSON file of the same name', './users', 'users', { 'users.json': '[]' }],
  ['in a folder with a # in its name', './fix-#1/users', 'fix-#1/users', {}],
])('an edit of a helper is followed %s', async (_, specifier, folder, files) => {
  const project = makeProject({
    [`${folder}/index.ts`]: 'export const name = () => 1;',
    'a.spec.ts': `import { name } from '${specifier}';\ntest('names', () => name());\ntest('idles', () => {});`,
    ...files,
  });
  await commitAll(project.cwd);
  project.write(`${folder}/index.ts`, 'export const name = () => 2;');
  expect(titlesOf(await project.list({ changed: 'main' }))).toEqual(['names']);
});

test('a config that is named through a link, as git never spells it, is compared too', async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => {});` });
  await commitAll(project.cwd);
  project.write('b.spec.ts', `test('b', () => {});`);
  const link = path.join(makeFolder(), 'link');
  symlinkSync(project.cwd, link, 'junction');
  expect(await project.list({ changed: 'main', config: link })).toMatchObject({ exitCode: 0, tests: [{ title: 'b' }] });
});

test('a case that a helper finds by listing its folder is new', async () => {
  const project = makeProject({
    'cases/1.cjs': 'module.exports = 1;',
    'cases.cjs': `module.exports = require('fs').readdirSync(__dirname + '/cases').map((name) => require('./cases/' + name));`,
    'a.spec.ts': `import cases from './cases.cjs';\nfor (const each of cases) test('case ' + each, () => {});`,
  });
  await commitAll(project.cwd);
  project.write('cases/2.cjs', 'module.exports = 2;');
  const { tests } = await project.list({ changed: 'main' });
  expect(tests.filter(({ changed }) => changed.direct).map(({ title }) => title)).toEqual(['case 2']);
});
