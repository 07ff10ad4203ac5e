import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { chromium } from '@playwright/test';
import getPort from 'get-port';
import { expect, test } from 'vitest';
import { findSystemBrowser } from '../../../runner/playwright/private/find-browser.js';
import { byTitle, config, makeFolder, makeProject } from '../../support/project.js';

const browser =
  findSystemBrowser({ headless: true }) ??
  chromium
    .executablePath()
    .replace(
      /chromium-(\d+).*/,
      (_, revision) => `chromium_headless_shell-${revision}/chrome-headless-shell-linux64/chrome-headless-shell`,
    );
const withoutOwn = { PLAYWRIGHT_BROWSERS_PATH: makeFolder(), KILN_BROWSER_PATH: undefined };
const pageTest = `test('page', async ({ page }) => { await page.setContent('<h1>Hi</h1>'); await expect(page.locator('h1')).toHaveText('Hi'); });`;

test.skipIf(process.platform === 'win32')(
  "without Playwright's Chromium, the headless shell on PATH serves tests and global set-up",
  async () => {
    const bin = makeFolder();
    symlinkSync(browser, path.join(bin, 'chromium-headless-shell'));
    symlinkSync(process.execPath, path.join(bin, 'chromium'));
    const project = makeProject({
      'playwright.config.ts': config(`globalSetup: './up.cjs'`),
      'up.cjs': `module.exports = async () => (await require('@playwright/test').chromium.launch()).close();`,
      'a.spec.ts': `test.use({ launchOptions: { args: ['--mute-audio'] } }); ${pageTest}`,
    });
    const env = { ...withoutOwn, PATH: bin + path.delimiter + process.env.PATH };
    for (const result of await Promise.all([project.run({ env }), project.burn({ env, repeatEach: 2 })])) {
      expect(result).toMatchObject({
        status: 'passed',
        notices: [expect.stringContaining(path.join(bin, 'chromium-headless-shell'))],
      });
    }
  },
);

test('with no browser at all, one error says how to get one, and no test is blamed', async () => {
  const project = makeProject({
    'a.spec.ts': `test('api', () => {}); ${pageTest} ${pageTest.replace(`'page'`, `'other'`)}`,
  });
  const env = { ...withoutOwn, PATH: makeFolder() };
  const [run, burn] = await Promise.all([project.run({ env, retries: 2 }), project.burn({ env, workers: 2 })]);
  for (const result of [run, burn]) {
    expect(result).toMatchObject({
      status: 'error',
      errors: [{ message: expect.stringContaining('npx playwright install chromium') }],
    });
  }
  expect(byTitle(run, 'outcome')).toEqual({ api: 'passed', page: 'didNotRun', other: 'didNotRun' });
  expect(burn.tests.map((test) => test.failures)).toEqual([0, 0, 0]);
});

test('KILN_BROWSER_PATH comes before PATH, and a browser that the config names before both', async () => {
  const project = makeProject({
    'a.spec.ts': pageTest,
    'own.config.ts': config(`use: { launchOptions: { executablePath: '/no/own' } }`),
  });
  const env = { ...withoutOwn, KILN_BROWSER_PATH: '/no/lent' };
  const lent = await project.run({ env });
  const own = await project.run({ env, config: 'own.config.ts' });
  expect(lent.errors).toMatchObject([{ message: expect.stringMatching(/KILN_BROWSER_PATH is .*lent/) }]);
  expect(own.errors).toMatchObject([{ message: expect.stringContaining('/no/own') }]);
});

test('an app that was never started is one error', async () => {
  const project = makeProject({
    'playwright.config.ts': config(`use: { baseURL: 'http://127.0.0.1:${await getPort()}' }`),
    'a.spec.ts': `test('a', ({ page }) => page.goto('/')); test('b', ({ request }) => request.get('/'));`,
  });
  const [run, burn] = await Promise.all([project.run({ retries: 1 }), project.burn()]);
  for (const result of [run, burn])
    expect(result).toMatchObject({
      status: 'error',
      errors: [{ message: expect.stringContaining('Nothing is listening') }],
    });
  expect([run.counts.failed, burn.counts.broken]).toEqual([0, 0]);
});

test("a test's own server that starts late is a flake, not an outage", async () => {
  const port = await getPort();
  const project = makeProject({
    'playwright.config.ts': config(`use: { baseURL: 'http://127.0.0.1:${port}' }`),
    'a.spec.ts': `test('a', async ({ request }, { repeatEachIndex }) => {
      const server = require('http').createServer((_, response) => response.end());
      if (repeatEachIndex > 0) await require('events').once(server.listen(${port}, '127.0.0.1'), 'listening');
      await request.get('/');
      server.close();
    });`,
  });
  expect(await project.burn({ repeatEach: 2 })).toMatchObject({ errors: [], tests: [{ verdict: 'flaky' }] });
});
