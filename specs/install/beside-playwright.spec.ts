// Installing Kiln neither changes nor doubles the Playwright that a project has locked.
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { env, tarball } from '../support/package.js';
import { makeProject } from '../support/project.js';

/** `tool` is for npx, and `run` is how it runs an installed program, if not by npx. */
const MANAGERS = {
  npm: { tool: ['--package=npm@11', 'npm'], lockFile: 'package-lock.json', run: undefined },
  pnpm: { tool: ['pnpm@10'], lockFile: 'pnpm-lock.yaml', run: ['exec'] },
  'Yarn PnP': { tool: ['--package=@yarnpkg/cli-dist@4', 'yarn'], lockFile: 'yarn.lock', run: [] },
};
const A_PLAYWRIGHT =
  /(?<=\b(playwright|playwright-core|@playwright\/[\w-]+)(@|@npm:|": \{\s+"version": "))\d+\.\d+\.\d+/g;

async function installBeside(manager: string, devDependencies: object, files: Record<string, string>) {
  const { tool, lockFile, run } = MANAGERS[manager];
  const manifest = JSON.stringify({ devDependencies });
  const project = makeProject({ 'package.json': manifest, ...files }, { linkPlaywright: false });
  const registry = (await execa('npm', ['config', 'get', 'registry'])).stdout;
  const yarn = { YARN_NPM_REGISTRY_SERVER: registry, YARN_ENABLE_IMMUTABLE_INSTALLS: '0', YARN_ENABLE_TELEMETRY: '0' };
  const options = { cwd: project.cwd, env: { ...env, ...yarn }, extendEnv: false, all: true };
  const call = (...args) => execa('npx', ['--yes', '--prefer-offline', ...tool, ...args], options);
  const locked = () => [...new Set(project.read(lockFile).match(A_PLAYWRIGHT))];
  await call('install');
  const before = locked();
  const { all } = await call('add', '-D', `playwright-kiln@file:${await tarball()}`);
  expect(all).not.toMatch(/script|peer/i);
  expect(before).toHaveLength(1);
  expect(locked()).toEqual(before);
  const exec = (...args) => (run ? call(...run, ...args) : execa('npx', ['--no', '--', ...args], options));
  return { project, exec };
}

async function expectWarmBurnIn(exec, ...args) {
  const { tests } = JSON.parse((await exec('kiln', 'burn-in', '--repeat-each=8', '--json', ...args)).stdout);
  expect(tests).toMatchObject([{ verdict: 'stable', runs: 8, freshRuns: 4 }]);
}

test.each(Object.keys(MANAGERS))('an exact pin of 1.51, with %s', async (manager) => {
  const { project, exec } = await installBeside(
    manager,
    { '@playwright/test': '1.51.1' },
    {
      'playwright.config.ts': `import { withQuarantine } from 'playwright-kiln/config'; export default withQuarantine({ workers: 1 });`,
      'a.spec.ts': `test('a', async ({ page }) => { await page.setContent('Hello'); });`,
    },
  );
  expect(project.has('.pnp.cjs')).toBe(manager === 'Yarn PnP');
  await expectWarmBurnIn(exec, '--budget=10m');
  expect((await exec('playwright', '--version')).stdout).toBe('Version 1.51.1');
});

test('component tests', async () => {
  const { project, exec } = await installBeside(
    'npm',
    { '@playwright/experimental-ct-react': '1.62.1', react: '19', 'react-dom': '19' },
    {
      'playwright-ct.config.ts': `
        import { defineConfig } from '@playwright/experimental-ct-react';
        export default defineConfig({ workers: 1, testDir: 'src', use: { ctPort: 0 } });`,
      'playwright/index.html': '<div id="root"></div><script type="module" src="./index.ts"></script>',
      'playwright/index.ts': '',
      'src/hello.tsx': 'export const Hello = () => <p>Hello</p>;',
      'src/hello.spec.tsx': `
        import { test, expect } from '@playwright/experimental-ct-react';
        import { Hello } from './hello';
        test('greets', async ({ mount }) => await expect(await mount(<Hello />)).toHaveText('Hello'));`,
    },
  );
  expect(project.has('node_modules/@playwright/test')).toBe(false);
  await expectWarmBurnIn(exec, '--config=playwright-ct.config.ts');
  expect((await exec('playwright', 'test', '--config=playwright-ct.config.ts', '--list')).stdout).toContain('1 test');
});
