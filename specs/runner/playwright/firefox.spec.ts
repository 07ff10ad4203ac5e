// Debian's Firefox runs under Playwright 1.57 to 1.63, which `npm run test:compat` has.
import { expect, test } from 'vitest';
import which from 'which';
import { config, isBefore, makeProject } from '../../support/project.js';
import { racyShop } from '../../support/racy-shop.js';

const executablePath = which.sync('firefox-esr', { nothrow: true });
const use = { browserName: 'firefox', channel: 'moz-firefox', launchOptions: { executablePath } };
const files = { 'playwright.config.ts': config(`timeout: 120_000, use: ${JSON.stringify(use)}`) };
const onFirefox = test.runIf(executablePath && !isBefore(57) && isBefore(64));

onFirefox('a burn-in has warm repeats', async () => {
  const project = makeProject({
    ...files,
    'a.spec.ts': `test('a', async ({ page }) => expect(await page.evaluate(() => navigator.userAgent)).toContain('Firefox'));`,
  });
  expect((await project.burn({ repeatEach: 6 })).tests).toMatchObject([{ verdict: 'stable', runs: 6, freshRuns: 4 }]);
});

onFirefox('a race is named', { timeout: 600_000 }, async () => {
  const { stdout } = await racyShop(files).kiln(['races', '--json']);
  expect(JSON.parse(stdout).tests).toMatchObject([
    { races: [{ kind: 'timer', failed: { file: 'shop.ts', line: 6 } }] },
  ]);
});
