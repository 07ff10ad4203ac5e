// The merge gate on changes to an application: what blocks, and what is excused by what evidence.
import { parseArgsStringToArgv } from 'string-argv';
import { build } from 'vite';
import { expect, test } from 'vitest';
import { commitAll } from '../support/project.js';
import { MENDED_SHOP, racyShop, SHOP } from '../support/racy-shop.js';
import { servedApp } from '../support/served-app.js';

const app = (show, more = '') => `function save() {\n  ${show};${more}\n}\nfunction other() {\n  return 1;\n}\n`;
const [AT_ONCE, LATER] = [`out.textContent = 'saved'`, `setTimeout(() => (out.textContent = 'saved'))`];
const SPEC = `test('saves', async ({ page }) => {
  await page.goto('/');
  await page.click('button');
  await page.waitForTimeout(100);
  expect(await page.textContent('p')).toBe('saved');
});
test('looks', ({ page }) => page.goto('/'));`;
const GATE = { affected: 'main', races: true, margin: 300, repeatEach: 5, history: false };

async function shop(script) {
  const page = '<script src="/app.js"></script><button onclick="save()">Save</button><p id="out"></p>';
  const project = await servedApp({ 'public/index.html': page, 'public/app.js': script, 'a.spec.ts': SPEC });
  await commitAll(project.cwd);
  expect((await project.run({ coverage: true })).ok).toBe(true);
  return project;
}

test.concurrent('a race that a change to the application brings in blocks, until it is accepted', async () => {
  const project = await shop(app(AT_ONCE));
  project.write('public/app.js', app(LATER));
  const blocked = await project.burn(GATE);
  expect(blocked).toMatchObject({
    exitCode: 1,
    tests: [{ title: 'saves', verdict: 'flaky', races: [{ late: { file: 'public/app.js', line: 2 } }] }],
  });
  expect(blocked.notices).toContainEqual(expect.stringMatching(/^The plan for .* 0 edited tests and 1 other\. About /));

  const accept = parseArgsStringToArgv(blocked.tests[0].races[0].accept).slice(2);
  expect(await project.kiln(accept)).toMatchObject({ exitCode: 0 });
  project.write('public/app.js', `\n\n${app(LATER)}`);
  expect(await project.burn(GATE)).toMatchObject({
    exitCode: 0,
    tests: [{ verdict: 'stable', races: [{ older: true, olderBy: 'accepted', late: { line: 4 } }] }],
  });

  project.write('public/app.js', app(AT_ONCE, ' void 0;'));
  expect((await project.burn(GATE)).notices).toContainEqual(
    expect.stringContaining('no longer loses its accepted race'),
  );
});

test.concurrent('a change that the test loses to with no delay is named beside the pause that cures it', async () => {
  const project = await shop(app(AT_ONCE));
  project.write('public/app.js', app(LATER.replace(/\)$/, ', 450)')));
  const { tests } = await project.burn({ ...GATE, margin: 900 });
  expect(tests[0].races).toMatchObject([
    { cured: true, summary: expect.stringContaining('the timer set at public/app.js:2 comes due') },
  ]);
});

test.concurrent.each([
  ['fetch', `fetch('/app.js?saved').then(() => (${AT_ONCE}))`],
  [
    'XHR',
    `const xhr = new XMLHttpRequest(); xhr.open('get', '/app.js?saved'); xhr.onload = () => (${AT_ONCE}); xhr.send()`,
  ],
])('a late %s is traced to the changed line that asks for it', async (_, asking) => {
  const project = await shop(app(AT_ONCE));
  project.write('public/app.js', app(asking));
  const { tests } = await project.burn(GATE);
  expect(tests[0].races).toMatchObject([{ summary: expect.stringContaining('asked for at public/app.js:2.') }]);
});

test.concurrent('a race that the base has too blocks all the same, and the base is neither built nor served', async () => {
  const project = await shop(app(LATER));
  project.write('public/app.js', app(LATER, '\n  void 0;'));
  const { exitCode, tests } = await project.burn(GATE);
  expect([exitCode, tests[0].races[0].older]).toEqual([1, undefined]);
  expect(tests[0].races[0].accept).toContain('kiln races');
  expect((await project.git('worktree', 'list')).stdout.split('\n')).toHaveLength(1);
});

test.concurrent('an accepted race does not excuse one on a line that reads the same, in another function', async () => {
  const timer = (name) => `function ${name}() {\n  setTimeout(() => {\n    out.textContent = '${name}';\n  });\n}\n`;
  const spec = (name) => `async function reads(page, text) {
      await page.waitForTimeout(100);
      expect(await page.textContent('p')).toBe(text);
    }
    test('saves', async ({ page }) => {
      await page.goto('/');
      await page.evaluate('${name}()');
      await reads(page, '${name}');
    });`;
  const project = await servedApp({
    'public/index.html': '<script src="/app.js"></script><p id="out"></p>',
    'public/app.js': timer('save') + timer('pay'),
    'a.spec.ts': spec('save'),
  });
  expect(await project.kiln(['races', '--accept', '--margin=300'])).toMatchObject({ exitCode: 0 });
  project.write('a.spec.ts', spec('pay'));
  expect(await project.kiln(['races', '--margin=300'])).toMatchObject({ exitCode: 1 });
});

test.concurrent('a build from before the change passes nothing', async () => {
  const page =
    '<script type="module" src="/src/app.js"></script><button onclick="save()">Save</button><p id="out"></p>';
  const source = (show) => `${app(show)}window.save = save;\n`;
  const files = {
    'index.html': page,
    'src/app.js': source(AT_ONCE),
    '.gitignore': 'dist\n*-results',
    'a.spec.ts': SPEC,
  };
  const project = await servedApp(files, { folder: 'dist' });
  await commitAll(project.cwd);
  await build({ root: project.cwd, logLevel: 'silent', build: { sourcemap: true } });
  await project.run({ coverage: true });
  project.write('src/app.js', source(LATER));
  const { exitCode, tests } = await project.burn({ ...GATE, grep: 'saves' });
  expect([exitCode, tests[0].raceSearch.summary]).toEqual([
    3,
    expect.stringContaining('an earlier version of src/app.js'),
  ]);
});

test.concurrent('an accepted race does not let a later one through that shares its timer helper', async () => {
  const script = (pay) => `function wait() {\n  return new Promise((done) => setTimeout(done));\n}
    async function save() {\n  await wait();\n  ${AT_ONCE};\n}
    async function pay() {\n  ${pay};\n  out.textContent = 'paid';\n}\n`;
  const project = await shop(script('void 0'));
  const paying = `await page.evaluate('void pay()'); await page.waitForTimeout(100);\n expect(await page.textContent('p')).toBe('paid');`;
  project.write('a.spec.ts', SPEC.replace("toBe('saved');", `toBe('saved');\n${paying}`));
  await project.kiln(['races', '--accept', '--margin=300', '-g', 'saves']);
  await project.git('add', '.');
  await project.git('commit', '-m', 'Accept');
  project.write('public/app.js', script('await wait()'));
  await project.run({ coverage: true });
  expect([1, 3]).toContain((await project.burn(GATE)).exitCode);
});

test.concurrent('that no test runs a function is known only until the base changes its server', async () => {
  const project = await shop(app(AT_ONCE));
  project.write('public/app.js', app(AT_ONCE).replace('return 1', 'return 2'));
  expect((await project.burn(GATE)).exitCode).toBe(0);
  project.write('server.cjs', `${project.read('server.cjs')} void 0;`);
  await project.git('commit', '-m', 'Edit the server', 'server.cjs');
  expect((await project.burn(GATE)).exitCode).toBe(3);
});

test.concurrent('that no page loads a new file is known only until the server is edited', async () => {
  const project = await shop(app(AT_ONCE));
  project.write('public/gift.js', app(LATER));
  await project.run({ coverage: true });
  expect((await project.burn(GATE)).exitCode).toBe(0);
  project.write('server.cjs', project.read('server.cjs').replace("url.split('?')[0]", "url.replace('app', 'gift')"));
  expect((await project.burn(GATE)).exitCode).toBe(3);
});

test.concurrent('a record from before a file was added passes no change to that file', async () => {
  const project = await shop(app(AT_ONCE));
  project.write('public/index.html', project.read('public/index.html').replace('app.js', 'gift.js'));
  project.write('public/gift.js', app(AT_ONCE));
  await project.git('add', '.');
  await project.git('commit', '-m', 'Gift');
  project.write('public/gift.js', app(LATER));
  expect([1, 3]).toContain((await project.burn(GATE)).exitCode);
});

test.concurrent.each([
  [
    'takes a wait away, which blocks',
    SHOP.replace('(100);', "(100);\n  await page.getByText('done').waitFor();"),
    SHOP,
  ],
  [
    'leaves a race that is not accepted, which blocks',
    SHOP,
    SHOP.replace('  await page.click', '  void 0;\n  await page.click'),
  ],
  ['brings in a read that does not retry, which blocks', MENDED_SHOP, SHOP],
])('an edit of a helper that %s', async (_, before, after) => {
  const project = racyShop({ 'shop.ts': before });
  await commitAll(project.cwd);
  project.write('shop.ts', after);
  const result = await project.burn({ ...GATE, affected: undefined, changed: 'main' });
  expect(result).toMatchObject({ exitCode: 1, tests: [{ races: [{ kind: 'timer' }] }] });
});
