// What `races --fix` must not do.
import { expect, test, vi } from 'vitest';
import { ALL_STEPS, api, config, makeProject, stagedFiles } from '../support/project.js';
import { FIX, MENDED_SHOP, racyShop, SHOP } from '../support/racy-shop.js';
import { recordTexts } from '../support/stored-history.js';

vi.setConfig({ testTimeout: 600_000 });

const isSample = process.env.KILN_SPECS === 'sample';
const fix = ({ cwd }, options = {}) => api.findRaces({ cwd, fix: true, margin: 250, history: false, ...options });

test.concurrent('a file that the user saves meanwhile is not overwritten', async () => {
  const project = racyShop({ 'package.json': '{"type":"module"}' });
  const saved = `${SHOP}// Mine.\n`;
  const result = await fix(project, { onEvent: ({ type }) => type === 'repair' && project.write('shop.ts', saved) });
  expect(result).toMatchObject({ exitCode: 1, patch: '', tests: [{ verdict: 'racy' }] });
  expect(result.tests[0].fix.summary).toContain('shop.ts was changed meanwhile');
  expect(project.read('shop.ts')).toBe(saved);
});

test.concurrent('a mended test is no longer flaky in the history, which holds no secret', async () => {
  const project = racyShop({ 'shop.ts': SHOP.replace('textContent())', "textContent(), 'As opensesame')") });
  const context = () => ({ token: 'opensesame' });
  await api.findRaces({ cwd: project.cwd, margin: 250, context });
  expect((await api.findFlaky({ cwd: project.cwd })).tests).toHaveLength(1);
  await fix(project, { history: true, context });
  const records = recordTexts(project);
  expect(records.join()).toContain('As ***');
  expect(records.join()).not.toContain('opensesame');
  expect((await api.findFlaky({ cwd: project.cwd })).tests).toEqual([]);
});

const STRIKES = [
  ['SIGINT', 'repair', 1],
  ['SIGKILL', 'repair', 2],
  ['SIGKILL', 'begin', 1],
  ['SIGKILL', 'repair', 1],
  ['SIGKILL', 'end', 1],
];

test.concurrent.each(STRIKES.slice(0, isSample ? 2 : undefined))(
  '%s in the work after %s event %i leaves the file as it was, or proved',
  async (signal, type, count) => {
    const project = racyShop({
      'host.cjs': `
      let seen = 0;
      const stop = new AbortController();
      const strike = () => ('${signal}' === 'SIGINT' ? stop.abort() : process.kill(process.pid, '${signal}'));
      const onEvent = ({ type }) => {
        if (type !== '${type}' || ++seen !== ${count}) return;
        if (type === 'end') return strike();
        // Once a test is running.
        const ran = () => require('fs').readdirSync('.probe').length;
        const [before, timer] = [ran(), setInterval(() => ran() > before && (clearInterval(timer), strike()), 5)];
      };
      require('playwright-kiln').findRaces({ fix: true, margin: 250, onEvent, signal: stop.signal }).then((result) => (process.exitCode = result.exitCode));`,
      'a.spec.ts': `import { order } from './shop.ts';
      test('orders', ({ page }) => { count('runs'); note('pids', process.pid); return order(page); });`,
    });
    expect(await project.node(['host.cjs'])).toMatchObject(signal === 'SIGINT' ? { exitCode: 130 } : { signal });
    await project.expectNoProcess();
    expect(project.read('shop.ts')).toBe(type === 'end' ? MENDED_SHOP : SHOP);
  },
);

test.concurrent('a repair that fails another test is not kept', async () => {
  const project = racyShop({
    'b.spec.ts': `import { order } from './shop.ts'; test('reads the helper', () => expect(String(order)).toContain('.toBe('));`,
    'c.spec.ts': `import './shop.ts'; test('fails anyway', () => expect(1).toBe(2));`,
  });
  const { stdout, exitCode } = await project.kiln([...FIX, 'a.spec.ts:2']);
  expect(stdout).toMatch(/Not mended.*reads the helper then fails/s);
  expect([exitCode, project.read('shop.ts')]).toEqual([1, SHOP]);
});

test.concurrent('a generated file is not edited, and advice has no edit for it', async () => {
  const project = racyShop({ 'shop.ts': `// @generated\n${SHOP}` });
  const [{ fix: outcome, races }] = (await fix(project)).tests;
  expect(outcome).toMatchObject({ tried: ['shop.ts is generated, so Kiln does not edit it.'] });
  expect(races[0].advice.filter((line) => /^[+-] /.test(line))).toEqual([]);
});

test.concurrent('trials share one set-up, unless that loads the edited code', async () => {
  const setUps = async (imports) => {
    const files = await stagedFiles();
    const project = racyShop({ ...files, 'up.setup.ts': imports + files['up.setup.ts'] });
    expect(await fix(project)).toMatchObject({ exitCode: 0, tests: [{ fix: { outcome: 'mended' } }] });
    const steps = project.notes('steps');
    expect(steps).toEqual(Array.from({ length: steps.length / ALL_STEPS.length }, () => ALL_STEPS).flat());
    return steps.length / ALL_STEPS.length;
  };
  // The search's, and that of the trials. Then also one under each of two drafts, and one between those.
  expect([await setUps(''), await setUps(`import './shop.ts';`)]).toEqual([2, 5]);
});

const inPage = (onClick, body) => `
test('a', async ({ page }) => {
  await page.route('**/*', (route) => route.fulfill({ contentType: 'text/html', body: route.request().url().split('?')[1] ??
    \`<button onclick="${onClick}">Go</button><p id="out">none</p><p id="more">none</p>\` }));
  await page.goto('http://shop.test/');
  await page.click('button');
  await page.waitForTimeout(150);
${body}
});`;

test.concurrent("a stale answer that wins is the application's", async () => {
  const search = (text) =>
    `fetch('/search?${text}').then((answer) => answer.text()).then((text) => (out.textContent = text))`;
  const spec = inPage(
    `${search('a')}; setTimeout(() => ${search('ab')}, 20)`,
    `await page.waitForTimeout(600);\nexpect(await page.innerText('#out')).toBe('ab');`,
  );
  const project = makeProject({ 'playwright.config.ts': config('expect: { timeout: 1000 }'), 'a.spec.ts': spec });
  const { tests, patch } = await fix(project, { margin: 300 });
  expect([tests[0].fix.outcome, patch]).toEqual(['application', '']);
});

test.concurrent('two races are mended in turn', async () => {
  const onClick = `setTimeout(() => (out.textContent = 'one')); fetch('/?two').then((answer) => answer.text()).then((text) => (more.textContent = text))`;
  const reads = `expect(await page.innerText('#out')).toBe('one');\nexpect(await page.innerText('#more')).toBe('two');`;
  const project = makeProject({ 'a.spec.ts': inPage(onClick, reads) });
  // The second race has to fit in the margin together with the sleep and the first poll, on a busy machine too.
  const result = await fix(project, { margin: 1500 });
  expect(result).toMatchObject({ exitCode: 0, tests: [{ verdict: 'held', fix: { outcome: 'mended' } }] });
  expect(project.read('a.spec.ts').match(/await expect\.poll\(/g)).toHaveLength(2);
});
