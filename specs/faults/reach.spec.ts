// What a search says of the things that it could not make late, and browsers that Playwright did not start.
import getPort from 'get-port';
import { expect, test } from 'vitest';
import { api, config, makeProject } from '../support/project.js';

test.concurrent('a search counts what it left on time', async () => {
  const { cwd } = makeProject({
    'a.spec.ts': `test('polls', async ({ page }) => {
      await page.setContent('<p>');
      await page.evaluate(async () => {
        new Worker(URL.createObjectURL(new Blob([''])));
        for (let turn = 0; turn < 10; turn++) await new Promise((done) => setTimeout(done));
      });
      await expect.poll(() => page.workers().length).toBe(1);
      await page.waitForTimeout(1000);
    });`,
  });
  const [{ tried, summary }] = (await api.findRaces({ cwd, margin: 50 })).tests;
  const { seen, held } = tried.find(({ family }) => family === 'timers');
  expect([seen, held < 10]).toEqual([10, true]);
  expect(summary).toContain(`Left on time: ${10 - held} of 10 timers.`);
  expect(summary).toContain('The work inside its web workers was not delayed.');
});

test.concurrent('a page that was open already is reached from then on, as those of Electron are', async () => {
  const port = await getPort();
  const { cwd } = makeProject({
    'global-setup.cjs': `module.exports = async () => {
      const { chromium } = require('@playwright/test');
      const context = await chromium.launchPersistentContext('', { args: ['--remote-debugging-port=${port}'] });
      await context.pages()[0].goto('data:text/html,open');
      return () => context.close();
    };`,
    'playwright.config.ts': config(`globalSetup: './global-setup.cjs'`),
    'a.spec.ts': `for (const [title, limit] of [['racy', 700], ['sound', 60_000]]) test(title, async ({ playwright }) => {
      const browser = await playwright.chromium.connectOverCDP('http://127.0.0.1:${port}');
      const [page] = browser.contexts()[0].pages();
      await page.reload();
      const ms = await page.evaluate('new Promise((done) => { const at = Date.now(); setTimeout(() => done(Date.now() - at)); })');
      await browser.close();
      expect(ms).toBeLessThan(limit);
    });`,
  });
  const { tests } = await api.findRaces({ cwd, margin: 750 });
  expect(tests).toMatchObject([
    { title: 'racy', races: [{ kind: 'timer' }] },
    { verdict: 'held', summary: expect.stringContaining("a page was open before the test's first call") },
  ]);
});

test.concurrent("delays do not count against a remote browser's timeouts", async () => {
  const port = await getPort();
  const { cwd } = makeProject({
    'global-setup.cjs': `module.exports = async () => {
      const server = await require('@playwright/test').chromium.launchServer({ host: '127.0.0.1', port: ${port}, wsPath: '/' });
      return () => server.close();
    };`,
    'playwright.config.ts': config(`globalSetup: './global-setup.cjs',
      use: { connectOptions: { wsEndpoint: 'ws://127.0.0.1:${port}/', timeout: 60_000 } }`),
    'a.spec.ts': `test('a', async ({ page }) => {
      await page.setContent('<script>setTimeout(() => document.body.append(document.createElement("hr")))</script><body>');
      await page.locator('hr').waitFor({ timeout: 2000 });
    });`,
  });
  const result = await api.reproduce({ cwd, files: ['a.spec.ts'], late: ['timer'], delayMs: 3000, repeatEach: 1 });
  expect(result).toMatchObject({ status: 'passed', tests: [{ runs: 1 }] });
});
