// Failures and passes that invite a guess, with the real Playwright. The reasoning has its specs in lib/races.
import getPort from 'get-port';
import { expect, test } from 'vitest';
import { api, byTitle, commitAll, config, makeProject } from '../support/project.js';
import { servedApp } from '../support/served-app.js';

const search = ({ cwd }, options = {}) => api.findRaces({ cwd, margin: 300, history: false, ...options });

test.concurrent('a late request whose path is new in each run is a race', async () => {
  const project = await servedApp({
    'public/index.html': `<p id="out"></p><script>load = (user) => void fetch('/users/' + user + '/total').then(() => (out.textContent = 'done'))</script>`,
    'a.spec.ts': `test('total', async ({ page }) => {
      await page.goto('/');
      await page.evaluate((user) => load(user), 'u' + process.hrtime.bigint().toString(36) + '@example.com');
      await page.waitForTimeout(250);
      expect(await page.textContent('p')).toBe('done');
    });`,
  });
  expect((await search(project, { margin: 600 })).tests).toMatchObject([
    { verdict: 'racy', races: [{ kind: 'request' }] },
  ]);
});

test.concurrent.each([
  ['setTimeout(() => (bio = value))', 'racy'],
  ['bio = value', 'held'],
])('a test that saves the same text each time, with %s, is %s', async (onInput, verdict) => {
  const port = await getPort();
  const page = `<input id="field" disabled><button id="save">Save</button><p id="out"></p><script>
    let bio;
    fetch('/bio').then((answer) => answer.text()).then((text) => { bio = out.textContent = text; field.disabled = false; });
    field.oninput = ({ target: { value } }) => { ${onInput} };
    save.onclick = async () => (out.textContent = await (await fetch('/bio', { method: 'POST', body: bio })).text());
  </script>`;
  const project = makeProject({
    'playwright.config.ts': config(`webServer: { command: 'node server.cjs', port: ${port} }`),
    'server.cjs': `let bio = '';
      require('http').createServer(async (request, response) => {
        if (request.method === 'POST') bio = (await request.toArray()).join('');
        response.writeHead(200, { 'content-type': 'text/html' }).end(request.url === '/bio' ? bio : ${JSON.stringify(page)});
      }).listen(${port}, '127.0.0.1');`,
    'a.spec.ts': `test('saves', async ({ page }) => {
      await page.goto('/');
      await page.fill('input', 'Ada');
      await page.waitForTimeout(50);
      await page.click('button');
      await expect(page.locator('p')).toHaveText('Ada', { timeout: 1500 });
    });`,
  });
  expect(byTitle(await search(project), 'verdict')).toEqual({ saves: verdict });
});

test.concurrent.each([
  ['void', 'inconclusive'],
  ['await', 'held'],
])('a test that reloads what was saved before the search began, after %s fetch(), is %s', async (wait, verdict) => {
  const project = await servedApp({
    'public/index.html': `<button onclick="save()">Save</button><output></output><p>subscribed</p><script>
      async function save() { ${wait} fetch('/', { method: 'POST' }); document.querySelector('output').value = 'Saved'; }</script>`,
    'a.spec.ts': `test('saves', async ({ page }) => {
      await page.goto('/');
      await page.click('button');
      await expect(page.locator('output')).toHaveText('Saved');
      await page.waitForTimeout(50);
      await page.reload();
      await expect(page.locator('p')).toHaveText('subscribed');
    });`,
  });
  expect(byTitle(await search(project), 'verdict')).toEqual({ saves: verdict });
});

test.concurrent('a stopped search starts over after a new build', async () => {
  const built = (show) => `<p id="out"></p><script>show = () => { ${show} }</script>`;
  const project = await servedApp(
    {
      '.gitignore': 'dist\n*-results',
      'dist/index.html': built(`out.textContent = 'done'`),
      'a.spec.ts': `test('shows', async ({ page }) => {
        await page.goto('/');
        await page.evaluate('show()');
        await page.waitForTimeout(100);
        expect(await page.textContent('p')).toBe('done');
      });`,
      'b.spec.ts': `test('never ends', () => new Promise(() => {}));`,
    },
    { folder: 'dist', settings: 'timeout: 0' },
  );
  await commitAll(project.cwd);
  expect((await search(project, { budget: '12s' })).exitCode).toBe(3);
  project.write('dist/index.html', built(`setTimeout(() => (out.textContent = 'done'))`));
  expect(byTitle(await search(project, { resume: true, files: ['a.spec.ts'] }), 'verdict')).toEqual({ shows: 'racy' });
});

test.concurrent("a worker's token that lapses at no fixed run is no flake", async () => {
  // Each run uses up more or less of it.
  const project = makeProject({
    'a.spec.ts': `let left = 7;
    test('lists', () => {
      left -= [1, 1, 3, 1, 2, 2, 1, 1, 1, 3, 2][count('runs') % 11];
      expect(left, 'token expired').toBeGreaterThan(0);
    });`,
  });
  const { tests } = await project.burn({ repeatEach: 20 });
  expect(tests).toMatchObject([{ verdict: 'stable', carriesState: true }]);
});

test.concurrent.each([
  [
    'an error that only a late answer brings',
    `const timer = setTimeout(() => (out.textContent = 'Error: not saved'), 400);`,
    'unmended',
  ],
  ['a text that every run goes through', `let timer; out.textContent = 'Saving';`, 'mended'],
])('--fix and %s', async (_, meanwhile, outcome) => {
  const project = await servedApp({
    'public/index.html': `<button onclick="save()">Save</button><p id="out">New</p><script>
      async function save() { ${meanwhile} await fetch('/save'); clearTimeout(timer); out.textContent = 'Saved'; }</script>`,
    'a.spec.ts': `\ntest('saves', async ({ page }) => {
      await page.goto('/');
      await page.click('button');
      await page.waitForTimeout(500);
      expect(await page.locator('p').textContent()).toBe('Saved');
    });`,
  });
  const [{ fix }] = (await search(project, { fix: true, margin: 800 })).tests;
  expect([fix.outcome, fix.tried.join().includes("'Error: not saved'")]).toEqual([outcome, outcome === 'unmended']);
});

test.concurrent('a write that the test leaves behind is a race, although a later run has its data', async () => {
  const project = await servedApp({
    'public/index.html': `<button onclick="fetch('/subscribe', { method: 'POST' })">Subscribe</button>`,
    'a.spec.ts': `test('subscribes', async ({ page }) => {
      await page.goto('/');
      await page.click('button');
      await page.waitForTimeout(150);
      await page.goto('/settings');
      expect(await page.textContent('body')).toBe('true');
    });`,
  });
  const api = `if (url === '/subscribe') globalThis.isOn = true; if (url.startsWith('/s')) return response.end(String(globalThis.isOn));`;
  project.write('server.cjs', project.read('server.cjs').replace('const name', `${api} const name`));
  expect(byTitle(await search(project, { margin: 500 }), 'verdict')).toEqual({ subscribes: 'racy' });
});
