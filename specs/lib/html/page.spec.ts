// The page, in a real browser.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from '@playwright/test';
import axe from 'axe-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { addRecords } from '../../../lib/history/store.js';
import { toBurnInResult } from '../../../lib/results/burn-in-result.js';
import { toDiagnosisResult } from '../../../lib/results/diagnosis-result.js';
import { findSystemBrowser } from '../../../runner/playwright/private/find-browser.js';
import { recordsOf } from '../../support/history.js';
import { api, config, makeProject } from '../../support/project.js';
import { unitOf } from '../../support/records.js';
import { simulate } from '../../support/simulate.js';
import { diagnoseSimulated } from '../../support/simulated-lab.js';

const HOSTILE = '</script><img src=x onerror="window.pwned=1">';
const calm = { durationMs: 1, errors: [], notices: [HOSTILE] };
const problems = [];
let browser;
let page;

beforeAll(async () => {
  const project = makeProject({
    'playwright.config.ts': config(`use: { screenshot: 'only-on-failure', trace: 'retain-on-failure' }`),
    'a.spec.ts': `const own = test.extend({ shop: ({ page }, use) => use(page) });
      test('fine', () => {});
      own(${JSON.stringify(HOSTILE)}, async ({ shop }) => { await shop.setContent('Hello'); throw new Error(${JSON.stringify(`needle ${HOSTILE}`)}); });`,
    'kiln.quarantine.json': JSON.stringify({
      version: 1,
      tests: [{ file: 'b.spec.ts', titlePath: ['parked'], reason: HOSTILE, date: '2026-01-01', owner: 'Payments' }],
    }),
  });
  const units = Array.from({ length: 150 }, (_, n) => unitOf([`burned ${n}`]));
  const { tests } = simulate(units, {
    fails: ({ title, repeatEachIndex }) => title === 'burned 149' && repeatEachIndex === 0,
    repeatEach: 4,
  });
  const results = {
    'run.json': await api.profileFixtures({ cwd: project.cwd }),
    'burn-in.json': toBurnInResult(Object.values(tests), { claim: { confidence: 0.95, exact: true } }, calm),
    'diagnosis.json': toDiagnosisResult([await diagnoseSimulated(({ worker }) => worker.includes('t3'))], 0.001, calm),
  };
  for (const [name, result] of Object.entries(results)) project.write(name, JSON.stringify(result));
  await addRecords(project.cwd, recordsOf({ [HOSTILE]: '..R..R', steady: '......' }));
  expect((await project.kiln(['report', ...Object.keys(results)])).exitCode).toBe(0);

  browser = await chromium.launch({ executablePath: findSystemBrowser({ headless: true }) });
  page = await browser.newPage();
  const url = pathToFileURL(path.join(project.cwd, '.kiln/reports/report.html')).href;
  page.on('console', (message) => problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.message));
  page.on(
    'request',
    (request) => request.isNavigationRequest() || request.url().startsWith('data:') || problems.push(request.url()),
  );
  await page.goto(url);
});
afterAll(() => browser?.close());

const shown = () => page.locator('.name:visible').allTextContents();

test("it has every section, asks for nothing, logs nothing, and keeps users' text as text", async () => {
  expect(await page.locator('h2').allTextContents()).toEqual([
    'Run',
    'Burn-in',
    'Diagnosis',
    'Fixtures',
    'History',
    'Quarantine',
  ]);
  const failure = page.locator('details[open]').first();
  expect(await failure.locator('.name').textContent()).toContain(HOSTILE);
  expect(await failure.locator('pre').textContent()).toContain(HOSTILE);
  expect(await failure.textContent()).toContain('npx playwright show-trace');
  expect(await page.evaluate(() => [...document.images].map((image) => image.naturalWidth))).toEqual([1280]);
  expect(await page.locator('#s1 .name').first().textContent()).toContain('burned 149');
  expect(await page.evaluate(() => window.pwned)).toBe(undefined);
  expect(problems).toEqual([]);
});

test.each(['light', 'dark'])('axe finds nothing serious in %s', async (colorScheme) => {
  await page.emulateMedia({ colorScheme });
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run({ preload: false })');
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(serious.map(({ id, nodes }) => [id, nodes[0].html])).toEqual([]);
});

test('search, filters and details work from the keyboard, on rows beyond the first hundred too', async () => {
  await page.keyboard.press('/');
  await page.keyboard.type('NEEDLE');
  expect(await page.locator('#s0 .name:visible').count()).toBe(1);
  await page.getByRole('searchbox').fill('burned 148');
  expect(await shown()).toEqual([expect.stringContaining('burned 148')]);
  await page.getByRole('searchbox').fill('');
  await page.getByRole('button', { name: 'Quarantined' }).press('Enter');
  expect(await shown()).toEqual([expect.stringContaining('parked')]);
  await page.locator('summary:visible').press('Enter');
  expect(await page.getByText('Since 2026-01-01').isVisible()).toBe(true);
  expect(problems).toEqual([]);
});

test('a file that is no result is refused', async () => {
  const project = makeProject({ 'other.json': '{"tests":[]}' });
  await expect(api.writeReport({ cwd: project.cwd, files: ['other.json'] })).rejects.toMatchObject({
    code: 'INVALID_REPORT',
  });
});
