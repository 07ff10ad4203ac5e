import { cp, mkdir, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { chromium, type PlaywrightTestConfig } from '@playwright/test';
import { execaNode } from 'execa';
import getPort from 'get-port';
import { findSystemBrowser, hasOwnChromium } from '../runner/playwright/private/find-browser.js';

const require = createRequire(import.meta.url);
export const root = fileURLToPath(new URL('..', import.meta.url));

export const playwrightVersion: string = require('@playwright/test/package.json').version;
export const kilnEntry = path.join(root, 'dist/runner/index.js');
export const kilnScript = path.join(root, 'dist/runner/cli/main.js');

export const SERVER = `
const page = '<h1>Counter</h1><button onclick="this.textContent++">0</button>';
require('node:http')
  .createServer((request, response) => response.setHeader('content-type', 'text/html').end(request.url === '/api' ? '{"ok":true}' : page))
  .listen(process.argv[2], '127.0.0.1');`;

export interface Project {
  folder: string;
  /** Its own Playwright's command, for `run`. */
  playwrightScript: string;
  /** Both reject unless every test passes, and resolve to what was printed. */
  playwright(...args: string[]): Promise<string>;
  kiln(...args: string[]): Promise<string>;
  /** The same, for any other script. */
  run(script: string, args: string[], env?: Record<string, string>): Promise<string>;
}

/**
 * A suite with a web server, in a temporary folder. The config names the browser, so both sides use the same one.
 * It gets the Playwright that is installed in `playwrightFrom`.
 */
export async function withProject<Value>(
  files: Record<string, string>,
  use: (project: Project) => Promise<Value>,
  settings: PlaywrightTestConfig = {},
  playwrightFrom = root,
): Promise<Value> {
  const folder = await mkdtemp(path.join(tmpdir(), 'kiln-bench-'));
  const port = await getPort();
  const executablePath = browserPath();
  const config = {
    fullyParallel: true,
    reporter: 'dot',
    use: { baseURL: `http://127.0.0.1:${port}`, launchOptions: { executablePath } },
    webServer: { command: `node server.js ${port}`, url: `http://127.0.0.1:${port}` },
    ...settings,
  };
  const all = {
    'package.json': '{}',
    'server.js': SERVER,
    'playwright.config.ts': `export default ${inspect(config, { depth: null })};`,
    ...files,
  };
  const run = async (script: string, args: string[], env = {}): Promise<string> =>
    (await execaNode(script, args, { cwd: folder, env, nodeOptions: [] })).stdout;
  try {
    for (const [name, content] of Object.entries(all)) {
      await mkdir(path.dirname(path.join(folder, name)), { recursive: true });
      await writeFile(path.join(folder, name), content);
    }
    await install(path.join(folder, 'node_modules'), playwrightFrom);
    const playwrightScript = require.resolve('@playwright/test/cli', { paths: [playwrightFrom] });
    const project: Project = {
      folder,
      playwrightScript,
      playwright: (...args) => run(playwrightScript, ['test', ...args]),
      kiln: (...args) => run(kilnScript, args),
      run,
    };
    // Fills Playwright's transform cache, which whoever went first would otherwise pay for.
    await project.playwright('--list');
    return await use(project);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Kiln is copied, as npm would, because Playwright transpiles whatever is linked from outside node_modules. */
async function install(modules: string, playwrightFrom: string): Promise<void> {
  const kiln = path.join(modules, 'playwright-kiln');
  for (const name of ['dist', 'package.json'])
    await cp(path.join(root, name), path.join(kiln, name), { recursive: true });
  await symlink(path.join(root, 'node_modules'), path.join(kiln, 'node_modules'), 'junction');
  await symlink(path.join(playwrightFrom, 'node_modules/@playwright'), path.join(modules, '@playwright'), 'junction');
}

export const BROWSER_TEST = `async ({ page }) => {
  await page.goto('/');
  await page.getByRole('button').click();
  await expect(page.getByRole('button')).toHaveText('1');
}`;

export const API_TEST = `async ({ request }) => {
  expect(await (await request.get('/api')).json()).toEqual({ ok: true });
}`;

/** A spec file of `count` tests with the same body. */
export function specOf(body: string, count: number): string {
  return `import { expect, test } from '@playwright/test';\nfor (let n = 0; n < ${count}; n++) test('test ' + n, ${body});\n`;
}

/** What a command printed, even if tests failed. */
export function outputOf(command: Promise<string>): Promise<string> {
  return command.catch((error: unknown) => String(Object(error).stdout));
}

/** The browser that both sides use, where Playwright has none of its own. */
export function browserPath(): string | undefined {
  return hasOwnChromium(chromium, { headless: true }) ? undefined : findSystemBrowser({ headless: true });
}
