// Kiln as users get it: installed by npm in a project outside the checkout.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { env, snapshot, tarball } from '../support/package.js';
import { makeProject, modules } from '../support/project.js';

const playwright = `@playwright/test@${require(path.join(modules, '@playwright/test/package.json')).version}`;

test.each([
  ['tarball', 'module', tarball],
  ['git URL', 'commonjs', async () => `git+${pathToFileURL(await snapshot())}`],
])('from a %s, in a %s project', async (_, type, source) => {
  const project = makeProject(
    {
      'package.json': JSON.stringify({ type }),
      'a.spec.ts': `test('a', () => {});`,
      'ci.js': `${type === 'module' ? `import { runSuite } from 'playwright-kiln'` : `const { runSuite } = require('playwright-kiln')`};
        runSuite().then((result) => console.log(result.counts.passed));`,
    },
    { linkPlaywright: false },
  );
  const options = { cwd: project.cwd, env, extendEnv: false, all: true };
  const install = await execa(
    'npm',
    ['install', '--prefer-offline', '--no-audit', '--foreground-scripts', playwright, await source()],
    options,
  );
  expect(install.all).not.toMatch(/Installing/);
  expect(await project.node(['ci.js'])).toMatchObject({ stdout: '1', stderr: '' });
  expect((await execa('npx', ['--no', 'kiln', 'burn-in', '--repeat-each=1'], options)).stdout).toContain(
    'Passed: 1 stable',
  );
});

test('with pnpm, in a workspace', async () => {
  const project = makeProject(
    {
      'pnpm-workspace.yaml': 'packages: [apps/*]',
      'apps/my shop/package.json': JSON.stringify({ name: 'shop', type: 'module' }),
      'apps/my shop/playwright.config.ts': `import { withQuarantine } from 'playwright-kiln/config'; export default withQuarantine({});`,
      'apps/my shop/a.spec.ts': `import { test } from 'playwright-kiln/test'; test('a', async ({ page }) => { await page.setContent('Hello'); });`,
    },
    { linkPlaywright: false },
  );
  const options = { cwd: path.join(project.cwd, 'apps/my shop'), env, extendEnv: false };
  const pnpm = (...args) => execa('npx', ['--yes', 'pnpm@10', ...args], options);
  await pnpm('add', '--prefer-offline', playwright, await tarball());
  expect((await pnpm('exec', 'kiln', 'run')).stdout).toContain('Passed: 1 passed');
  const { notices, tests } = JSON.parse(
    (await pnpm('exec', 'kiln', 'burn-in', '--repeat-each=8', '--workers=1', '--json')).stdout,
  );
  expect(tests).toMatchObject([{ verdict: 'stable', runs: 8, freshRuns: 4 }]);
  expect(notices.join()).not.toContain('slower');
});
