// How soon a large report can be used: from opening the file until a search has found its last test.
import { stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from '@playwright/test';
import type { SuiteResult } from '../runner/index.js';
import { against, type Benchmark, race } from './measure.mjs';
import { browserPath, outputOf, withProject } from './project.mjs';

const TESTS = 10_000;

// Failures cost a worker each, so a few are real and the result is then scaled up.
const SPEC = `import { expect, test } from '@playwright/test';
for (let n = 0; n < 20; n++) test('a signed-in customer completes step ' + n, () => expect(n).not.toBe(3));`;

export const reportBenchmark: Benchmark = (rounds) =>
  withProject({ 'a.spec.ts': SPEC }, async (project) => {
    const small: SuiteResult = JSON.parse(await outputOf(project.kiln('run', '--json')));
    const tests = Array.from({ length: TESTS / small.tests.length }).flatMap((_, copy) =>
      small.tests.map((test) => ({ ...test, titlePath: [`feature-${copy}-of-many`, test.title] })),
    );
    await writeFile(path.join(project.folder, 'large.json'), JSON.stringify({ ...small, tests }));
    const file = path.join(project.folder, 'large.html');
    await project.kiln('report', 'large.json', `--html=${file}`);
    const browser = await chromium.launch({ executablePath: browserPath() });
    const use = async (): Promise<void> => {
      const page = await browser.newPage();
      await page.goto(pathToFileURL(file).href);
      await page.locator('input').fill('feature-499-of-many');
      await page.waitForFunction(`document.querySelector('[role=status]').textContent === '20 found'`);
      await page.screenshot();
      await page.close();
    };
    const [timing] = await race([use], rounds).finally(() => browser.close());
    const megabytes = ((await stat(file)).size / 1e6).toFixed(1);
    return `${tests.length} tests, one in 20 failed, ${megabytes} MB: opened, searched and drawn in ${timing?.text}, ${against((timing?.median ?? Infinity) < 2000, '2 s')}`;
  });
