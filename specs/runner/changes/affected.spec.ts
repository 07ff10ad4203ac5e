// `coverage` and `affected`, from a record to a selection.
import { expect, test } from 'vitest';
import { api, byTitle, commitAll } from '../../support/project.js';
import { servedApp } from '../../support/served-app.js';

const APP = ['add', 'pay', 'unused'].map((name) => `function ${name}() {\n  return '${name}';\n}\n`).join('');
const SPEC = `for (const name of ['add', 'pay']) test(name, async ({ page }) => { await page.goto('/'); await page.evaluate(name + '()'); });`;

test('shards record what each test runs, and a change to the application selects by it', async () => {
  const files = { 'public/index.html': '<script src="/app.js"></script>', 'public/app.js': APP, 'a.spec.ts': SPEC };
  const project = await servedApp({ ...files, '.gitignore': 'shards\n*-results' }, { settings: 'fullyParallel: true' });
  await commitAll(project.cwd);
  project.write('public/app.js', `// Moved.\n${APP.replace("'pay'", "'paid'").replace("'unused'", '0')}`);
  const unrecorded = await project.kiln(['burn-in', '--affected']);
  expect(unrecorded).toMatchObject({ exitCode: 3, stdout: expect.stringContaining('npx kiln run --coverage') });

  await project.git('stash');
  for (const shard of ['1/2', '2/2']) await project.run({ coverage: true, shard, shardOut: 'shards' });
  expect((await api.mergeShards({ cwd: project.cwd, dir: 'shards', reporter: false })).ok).toBe(true);
  await project.git('stash', 'pop');
  project.write('public/style.css', 'p {}');
  const listed = await project.list({ affected: true });
  expect(byTitle(listed, 'changed')).toEqual({
    pay: { direct: false, reason: 'it runs pay (public/app.js:5), which has changed' },
  });
  expect(listed.changedFiles).toMatchObject([
    { file: 'public/style.css', status: 'unseen' },
    {
      file: 'public/app.js',
      status: 'run',
      parts: [
        { name: 'pay', tests: 1 },
        { name: 'unused', status: 'notRun' },
      ],
    },
  ]);

  const plain = await project.list({ changed: true });
  expect(plain).toMatchObject({ exitCode: 0, tests: [], notices: [expect.stringContaining('such as public/app.js')] });
});
