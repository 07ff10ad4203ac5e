import { expect, test } from 'vitest';
import { RequestNames } from '../../../lib/stress/request-names.js';
import { delayOf, stressOf } from '../../../lib/stress/stress.js';
import { byTitle, config, makeProject } from '../../support/project.js';

/** The app is reached only through a proxy in the worker, so a run that lost the proxy setting fails. */
const APP = `
  const site = test.extend({
    proxy: [async ({}, use) => {
      const server = require('http').createServer((request, response) => response.setHeader('content-type', 'text/html').end('real'));
      await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
      await use({ server: 'http://127.0.0.1:' + server.address().port });
      server.close();
    }, { scope: 'test' }],
  });
  const timeOf = (page, url) => page.evaluate(async (url) => { const start = performance.now(); await fetch(url); return performance.now() - start; }, url);`;

test('requests are delayed as the seed says, mocks and proxies work, and timeouts make room', async () => {
  const project = makeProject({
    'playwright.config.ts': config(`timeout: 60_000, use: { baseURL: 'http://127.0.0.1:59999' }`),
    'a.spec.ts': `${APP}
      site('sound', async ({ page }, info) => {
        await page.route('**/mocked', (route) => route.fulfill({ body: 'mock' }));
        await page.goto('/');
        expect(await page.evaluate(() => fetch('/mocked').then((response) => response.text()))).toBe('mock');
        const times = [];
        for (const name of 'abcdef') times.push(await timeOf(page, '/' + name));
        await expect(page.locator('body')).toHaveText('real');
        note('runs', { times, timeout: info.timeout });
      });
      test('opens no page', () => {});`,
  });
  const result = await project.burn({ stress: true, seed: 7, repeatEach: 3 });
  expect(byTitle(result, 'verdict')).toEqual({ sound: 'stable', 'opens no page': 'stable' });
  const once = { runs: 1, failures: 0 };
  expect(byTitle(result, 'conditions')).toEqual({
    sound: { plain: once, network: once, cpu: once },
    'opens no page': undefined,
  });
  const [plain, network, cpu] = project.notes('runs');
  const delays = [...'abcdef'].map((name) =>
    delayOf({ condition: 'network', seed: 7 }, 1, { kind: 'request', name: `GET /${name}` }),
  );
  expect(Math.max(...delays)).toBeGreaterThan(100);
  for (const [index, ms] of delays.entries()) expect(network.times[index]).toBeGreaterThanOrEqual(ms - 5);
  expect(plain.timeout).toBe(60_000);
  expect(cpu.timeout).toBeGreaterThanOrEqual(240_000);
});

test('a failure under stress is flaky, with its condition, its seed and a command that replays it', async () => {
  // Planted by the longer timeout, which only a stressed run has. That also shows that `expect` was given one.
  const project = makeProject({
    'playwright.config.ts': config(`timeout: 60_000, expect: { timeout: 50 }`),
    'a.spec.ts': `test('racy', async ({ page }, info) => { if (info.timeout > 60_000) await expect(page.locator('h1')).toBeVisible(); });`,
  });
  const { stdout, exitCode } = await project.kiln(['burn-in', '--stress', 'cpu', '--seed=7', '--repeat-each=2']);
  const { rate } = stressOf({ conditions: ['cpu'], seed: 7 }, 1);
  expect(exitCode).toBe(1);
  expect(stdout).toContain('Failures: 0 of 1 plainly, 1 of 1 under cpu stress.');
  expect(stdout).toContain(`First seen under a CPU ${rate}x slower, seed 7.`);
  expect(stdout).toMatch(new RegExp(`(Timeout:|Timed out) +${50 * (rate + 2)}ms`));
  expect(stdout).toMatch(/Reproduce: .* --stress=cpu --seed=7/);
});

test('a browser that cannot be throttled is reported, and its runs count as plain', async () => {
  const project = makeProject({
    'a.spec.ts': `test('a', async ({ browser }) => {
      const context = await browser.newContext();
      // All that Firefox does differently here.
      context.newCDPSession = () => Promise.reject(new Error('CDP session is only available in Chromium'));
      browser.browserType().name = () => 'firefox';
      await context.newPage();
    });`,
  });
  const result = await project.burn({ stress: ['cpu'], repeatEach: 2 });
  expect(result.notices.join()).toContain('cannot throttle the CPU in firefox');
  expect(byTitle(result, 'conditions')).toEqual({ a: undefined });
});

test('requests are named without ids, queries or ports', () => {
  const names = new RequestNames();
  const urls = ['http://a:1/v2/orders/17?token=secret', 'http://a:2/v2/orders/0b1c2d3e-aaaa'];
  expect(urls.map((url) => names.add('GET', url).name)).toEqual(['GET /v2/orders/*', 'GET /v2/orders/* #2']);
});
