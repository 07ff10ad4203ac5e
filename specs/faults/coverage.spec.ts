// What `coverage` sees, wherever a page runs it and however it was built.
import path from 'node:path';
import getPort from 'get-port';
import { build } from 'vite';
import { expect, test } from 'vitest';
import { commitAll, config, errorsOf, git, makeProject, modules } from '../support/project.js';
import { runnersIn, servedApp } from '../support/served-app.js';

const NAMES =
  'beforeLeaving onLeaving afterLeaving inFrame inForeignFrame inPopup inOpener afterPopup inLogin shared never';
const PAGES = {
  'public/index.html': '<script src="/app.js"></script>',
  'public/app.js': NAMES.split(' ')
    .map((name) => `function ${name}() {\n  return '${name}';\n}\n`)
    .join(''),
  'public/worker.js': `function inWorker() {\n  return 1;\n}\nfunction neverInWorker() {\n  return 2;\n}\nonmessage = () => postMessage(inWorker());`,
  'public/service.js': `function inService() {\n  return 1;\n}\nfunction neverInService() {\n  return 2;\n}\nonmessage = ({ source }) => source.postMessage(inService());`,
};
const EVERYWHERE = `
  const foreign = (baseURL) => baseURL.replace('127.0.0.1', 'localhost');
  test.beforeEach(({ page }) => page.goto('/'));
  test('navigation', async ({ page, baseURL }) => {
    await page.evaluate('beforeLeaving(); addEventListener("beforeunload", () => void onLeaving())');
    await Promise.all([page.waitForURL('/index.html'), page.evaluate('location.href = "/index.html"')]);
    await page.goto(foreign(baseURL));
    await page.evaluate('afterLeaving()');
    await page.reload();
  });
  test('frames', async ({ page, baseURL }) => {
    await page.setContent('<iframe src="/"></iframe><iframe src="' + foreign(baseURL) + '"></iframe>');
    await page.frames()[1].evaluate('inFrame()');
    await page.frames()[2].evaluate('inForeignFrame()');
  });
  test('popup', async ({ page }) => {
    const [popup] = await Promise.all([page.waitForEvent('popup'), page.evaluate('inOpener(); void open("/")')]);
    await popup.waitForURL('/');
    await popup.evaluate('inPopup()');
    await Promise.all([popup.waitForEvent('close'), popup.evaluate('setTimeout(close)')]);
    await page.evaluate('afterPopup()');
  });
  test('workers', async ({ page }) => {
    await page.evaluate(async () => {
      const kept = new Worker('/worker.js');
      const answered = [kept, navigator.serviceWorker].map((each) => new Promise((resolve) => (each.onmessage = resolve)));
      kept.postMessage(0);
      await navigator.serviceWorker.register('/service.js');
      (await navigator.serviceWorker.ready).active.postMessage(0);
      await Promise.all(answered);
      window.kept = kept;
    });
  });
  test('failure', ({ page }) => page.evaluate('never().fail()'));`;
const SHARED = `
  let page;
  test.beforeAll(async ({ browser }) => {
    const login = await browser.newPage();
    await login.goto('/');
    await login.evaluate('inLogin()');
    await login.close();
    page = await browser.newPage();
    await page.goto('/');
  });
  for (const title of ['first', 'second']) test(title, () => page.evaluate('shared()'));`;

test('across navigations, frames, popups, workers and hooks', async () => {
  const project = await servedApp({ ...PAGES, 'a.spec.ts': EVERYWHERE, 'b.spec.ts': SHARED });
  const result = await project.run({ coverage: true });
  expect(Object.keys(errorsOf(result)).filter((title) => errorsOf(result)[title])).toEqual(['failure']);
  expect(runnersIn(project)).toMatchObject({
    beforeLeaving: ['navigation'],
    onLeaving: ['navigation'],
    afterLeaving: ['navigation'],
    inFrame: ['frames'],
    inForeignFrame: ['frames'],
    inOpener: ['popup'],
    inPopup: ['popup'],
    afterPopup: ['popup'],
    inWorker: ['workers'],
    inService: ['workers'],
    inLogin: ['first', 'second'],
    shared: ['first', 'second'],
    never: [],
    neverInWorker: [],
    neverInService: [],
  });
});

// Each has a script of its name, which calls `work`. Whether Kiln gets that script's text in time is a matter of luck.
const SHORT_LIVED = {
  endedWorker: ['postMessage(work())', `const worker = new Worker(script); await heard(worker); worker.terminate()`],
  closedWorker: ['postMessage(work()); close()', 'await heard(new Worker(script))'],
  closedPopup: [`opener.postMessage(work(), '*'); close()`, 'open(page); await heard(window)'],
  redirectedPopup: [`work(); location.replace(FOREIGN + '/done.html')`, 'open(page); await heard(window)'],
  removedFrame: [`parent.postMessage(work(), '*')`, 'await inForeignFrame()'],
  frameWhoseChildLeft: [
    `onload = () => {
      const child = document.body.appendChild(document.createElement('iframe'));
      child.onload = () => parent.postMessage(work(), '*');
      child.src = '/index.html';
    }`,
    'await inForeignFrame()',
  ],
};

test('a script counts as run, however soon its worker, popup or frame is gone', async () => {
  const cases = Object.entries(SHORT_LIVED);
  const files = cases.flatMap(([name, [script]]) => [
    [`public/${name}.html`, `<script src="/${name}.js"></script>`],
    [
      `public/${name}.js`,
      `const FOREIGN = origin.replace('127.0.0.1', 'localhost');\nfunction work() {\n  return 1;\n}\n${script}`,
    ],
  ]);
  const tests = cases.map(
    ([name, [, start]]) => `test('${name}', async ({ page: opener }) => {
      await opener.goto('/');
      await opener.evaluate(async () => {
        const [script, page] = ['/${name}.js', '/${name}.html'];
        const heard = (target) => new Promise((resolve) => (target.onmessage = resolve));
        const inForeignFrame = async () => {
          const frame = Object.assign(document.createElement('iframe'), { src: origin.replace('127.0.0.1', 'localhost') + page });
          document.body.append(frame);
          await heard(window);
          frame.remove();
        };
        ${start};
      });
    });`,
  );
  const project = await servedApp({
    ...Object.fromEntries(files),
    'public/index.html': '<p>Home</p>',
    'public/done.html': `<script>opener.postMessage(0, '*')</script>`,
    'a.spec.ts': tests.join('\n'),
  });
  await commitAll(project.cwd);
  const { ok, notices } = await project.run({ coverage: true });
  expect(ok).toBe(true);
  expect(notices.join()).not.toContain('found no source');
  for (const [name] of cases)
    project.write(`public/${name}.js`, project.read(`public/${name}.js`).replace('return 1', 'return 2'));
  const { changedFiles } = await project.run({ affected: 'HEAD' });
  expect(Object.fromEntries(changedFiles.map(({ file, parts }) => [file, parts[0].summary]))).toEqual(
    Object.fromEntries(cases.map(([name]) => [`public/${name}.js`, expect.stringMatching(/^the 1 test that/)])),
  );
});

test('a suite that reads coverage itself keeps its counts, and each of its scripts counts as run', async () => {
  const spec = `test('own', async ({ page }) => {
    await page.goto('/');
    await page.coverage.startJSCoverage({ resetOnNavigation: false });
    await page.evaluate('shared(); shared()');
    const [{ functions }] = await page.coverage.stopJSCoverage();
    expect(functions.find(({ functionName }) => functionName === 'shared').ranges[0].count).toBe(2);
  });`;
  const project = await servedApp({ ...PAGES, 'a.spec.ts': spec });
  expect(errorsOf(await project.run({ coverage: true }))).toEqual({ own: '' });
  expect(runnersIn(project)).toMatchObject({ shared: ['own'], never: ['own'] });
});

test.each([true, false])('through a minified build, with source maps: %s', async (sourcemap) => {
  const project = await servedApp(
    {
      '.gitignore': 'dist\n*-results',
      'index.html': '<script type="module" src="/src/main.ts"></script>',
      'src/main.ts': `import { double, Cart } from './cart';\nObject.assign(window, {\n  add: (n: number) => double(n),\n  clear: () => new Cart().empty(),\n  lazy: async () => (await import('./lazy')).later(),\n});`,
      'src/cart.ts': `export const double = (n: number) => n * 2;\nexport class Cart {\n  empty() {\n    return [];\n  }\n  pay() {\n    return 'paid';\n  }\n}`,
      'src/lazy.ts': `export function later() {\n  return Date.now();\n}`,
      'a.spec.ts': `for (const name of ['add', 'clear', 'lazy']) test(name, async ({ page }) => { await page.goto('/'); await page.evaluate(name + '(1)'); });`,
    },
    { folder: 'dist' },
  );
  await commitAll(project.cwd);
  await build({ root: project.cwd, logLevel: 'silent', build: { sourcemap } });
  const { ok, notices } = await project.run({ coverage: true });
  expect(ok).toBe(true);
  expect(notices.some((notice) => notice.includes('serve it with a source map'))).toBe(!sourcemap);
  const runners = runnersIn(project);
  if (sourcemap)
    expect(runners).toMatchObject({
      double: ['add'],
      empty: ['clear'],
      pay: [],
      later: ['lazy'],
      'src/lazy.ts': ['lazy'],
    });
  else expect(Object.keys(runners)).not.toContain('src/cart.ts');
});

const shows = (title, url) =>
  `test('${title}', async ({ page }) => { await page.goto('${url}'); await expect(page.locator('p')).toHaveText('20'); });`;
const RATE = 'export function rate() {\n  return 20;\n}\n';
const showing = (module) => `import { rate } from '${module}';\ndocument.querySelector('p').textContent = rate();\n`;
const affectedIn = async (project) => (await project.list({ affected: 'main' })).tests.map(({ title }) => title);

test("under Vite's dev server, with a root and a base of its own", async () => {
  const port = await getPort();
  const vite = `node ${JSON.stringify(path.join(modules, 'vite/bin/vite.js'))} web --base /shop/ --host 127.0.0.1 --port ${port}`;
  const project = makeProject({
    'playwright.config.ts': config(`webServer: { command: ${JSON.stringify(vite)}, port: ${port} }`),
    'web/index.html': '<p></p><script type="module" src="/src/main.js"></script>',
    'web/src/main.js': showing('./rate.js'),
    'web/src/rate.js': RATE,
    'a.spec.ts': `${shows('rate', '/shop/')} test('no page', () => {});`,
  });
  await commitAll(project.cwd);
  expect((await project.run({ coverage: true })).ok).toBe(true);
  project.write('web/src/main.js', showing('./rate.js').replace('= rate()', '= -rate()'));
  expect(await affectedIn(project)).toEqual(['rate']);
});

test('two scripts with the same text, and a script in a submodule', async () => {
  const ui = makeProject({ 'rate.js': `// Of the submodule.\n${RATE}` }, { linkPlaywright: false });
  await commitAll(ui.cwd);
  const places = ['eu', 'us', 'ui'];
  const project = await servedApp({
    ...Object.fromEntries(
      places.map((name) => [
        `public/${name}.html`,
        `<p></p><script type="module">${showing(`/${name}/rate.js`)}</script>`,
      ]),
    ),
    'public/eu/rate.js': RATE,
    'public/us/rate.js': RATE,
    'a.spec.ts': places.map((name) => shows(name, `/${name}.html`)).join('\n'),
  });
  await commitAll(project.cwd);
  await project.git('-c', 'protocol.file.allow=always', 'submodule', 'add', ui.cwd, 'public/ui');
  await project.git('commit', '-m', 'Add the submodule');
  await project.git('config', 'submodule.recurse', 'true');
  expect((await project.run({ coverage: true })).ok).toBe(true);

  project.write('public/us/rate.js', RATE.replace('20', '99'));
  expect(await affectedIn(project)).toContain('us');
  project.write('public/us/rate.js', RATE);
  project.write('public/ui/rate.js', RATE.replace('20', '99'));
  await git(path.join(project.cwd, 'public/ui'), 'commit', '-am', 'Break it');
  expect(await affectedIn(project)).toEqual(['ui']);
});

test("a script in an application's one page counts at every address that has that page", async () => {
  const page = '<p></p><script>document.querySelector("p").textContent = 20</script>';
  const project = await servedApp({
    'public/index.html': page,
    'a.spec.ts': shows('home', '/') + shows('cart', '/cart'),
  });
  project.write('server.cjs', project.read('server.cjs').replace("url === '/'", "!url.includes('.')"));
  await commitAll(project.cwd);
  await project.run({ coverage: true });
  project.write('public/index.html', page.replace('20', '99'));
  expect(await affectedIn(project)).toEqual(['home', 'cart']);
});
