import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import getPort from 'get-port';
import { afterAll, expect } from 'vitest';

export const root = path.resolve(__dirname, '../..');
export const kilnScript = path.join(root, 'dist/runner/cli/main.js');
export const modules = path.join(root, 'node_modules');
/** The built package, which is what starts real processes. */
export const api: typeof import('../../runner/index.js') = require('playwright-kiln');

/** Whether the specs run on a Playwright older than 1.`minor`. */
export const isBefore = (minor: number) =>
  Number(require(path.join(modules, '@playwright/test/package.json')).version.split('.')[1]) < minor;

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

/** The comma, space and accent are there to catch a path that is split or left unescaped. */
export function makeFolder(prefix = 'kiln(é), ') {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), prefix)));
  folders.push(folder);
  return folder;
}

const PROBE = `import { note, count, hang } from './probe.cjs';`;
const importsFor = (content) =>
  content.includes('playwright-kiln/test') ? PROBE : `import { test, expect } from '@playwright/test'; ${PROBE}`;

/** A real Playwright project. Spec and setup files get the usual imports on their first line. */
export function makeProject(files: Record<string, string>, { linkPlaywright = true } = {}) {
  const cwd = makeFolder();
  const write = (name: string, content: string | Buffer) => {
    mkdirSync(path.dirname(path.join(cwd, name)), { recursive: true });
    writeFileSync(
      path.join(cwd, name),
      /^[^/]*\.(spec|setup)\.ts$/.test(name) ? importsFor(content) + content : content,
    );
  };
  // Without the last, one call could look for specs in a folder that another is removing.
  const usual = { 'package.json': '{}', 'playwright.config.ts': config(), '.gitignore': '*-results\n' };
  for (const [name, content] of Object.entries({ ...usual, ...files })) write(name, content);
  cpSync(path.join(__dirname, 'probe.cjs'), path.join(cwd, 'probe.cjs'));
  if (linkPlaywright) {
    mkdirSync(path.join(cwd, 'node_modules'), { recursive: true });
    symlinkSync(path.join(modules, '@playwright'), path.join(cwd, 'node_modules/@playwright'), 'junction');
    addKiln(path.join(cwd, 'node_modules/playwright-kiln'), files['package.json']?.includes('"module"'));
  }
  const read = (name: string) => readFileSync(path.join(cwd, name), 'utf8');
  const has = (name: string) => existsSync(path.join(cwd, name));
  const notes = (name: string) =>
    has(`.probe/${name}.jsonl`)
      ? read(`.probe/${name}.jsonl`)
          .split('\n')
          .slice(0, -1)
          .map((line) => JSON.parse(line))
      : [];
  const node = (args: string[], options = {}) => execa(process.execPath, args, { cwd, reject: false, ...options });
  return {
    cwd,
    write,
    read,
    has,
    notes,
    node,
    git: (...args: string[]) => git(cwd, ...args),
    run: (options = {}) => api.runSuite({ cwd, ...options }),
    list: (options = {}) => api.listTests({ cwd, ...options }),
    burn: (options = {}) => api.burnIn({ cwd, ...options }),
    kiln: (args: string[], options = {}) => node([kilnScript, ...args], options),
    playwright: (args: string[] = []) => node([path.join(modules, '@playwright/test/cli.js'), 'test', ...args]),
    /** Waits for a test to call `hang()`. */
    hanging: async (count = 1) => {
      await expect.poll(() => notes('hanging').length).toBeGreaterThanOrEqual(count);
      return notes('hanging')[count - 1];
    },
    expectNoProcess: async () => {
      expect(notes('pids')).not.toEqual([]);
      await expect.poll(() => notes('pids').filter(isAlive), { timeout: 20_000 }).toEqual([]);
    },
  };
}

/** An old Playwright's ESM loader hangs on CommonJS outside `node_modules`, which is where a link would lead. */
function addKiln(target: string, isModule = false) {
  if (!isModule || !isBefore(63)) return symlinkSync(root, target, 'junction');
  for (const name of ['package.json', 'dist'])
    cpSync(path.join(root, name), path.join(target, name), { recursive: true });
  symlinkSync(modules, path.join(target, 'node_modules'), 'junction');
}

export function git(cwd: string, ...args: string[]) {
  const settings = ['user.name=Spec', 'user.email=spec@example.com', 'commit.gpgsign=false', 'core.autocrlf=false'];
  return execa('git', [...settings.flatMap((setting) => ['-c', setting]), ...args], { cwd });
}

/** Makes a repository of a folder, with all of it on `main`. */
export async function commitAll(cwd: string) {
  await git(cwd, 'init', '--initial-branch=main');
  writeFileSync(path.join(cwd, '.git/info/exclude'), 'node_modules\n.probe\n');
  await git(cwd, 'add', '.');
  await git(cwd, 'commit', '-m', 'Start');
}

export function config(settings = '') {
  return `export default { workers: 1, reporter: 'dot', ${settings} };`;
}

/** A config with everything that a stage runs. Each part notes itself in `steps`. */
export async function stagedFiles(settings = '') {
  const port = await getPort();
  return {
    'playwright.config.ts': config(`
      webServer: { command: 'node server.cjs', url: 'http://127.0.0.1:${port}' },
      use: { baseURL: 'http://127.0.0.1:${port}' },
      globalSetup: './global-setup.cjs',
      globalTeardown: './global-teardown.cjs',
      projects: [
        { name: 'setup', testMatch: 'up.setup.ts', teardown: 'teardown' },
        { name: 'teardown', testMatch: 'down.setup.ts' },
        { name: 'main', dependencies: ['setup'] },
      ],
      ${settings}`),
    'server.cjs': `
      const { note } = require('./probe.cjs');
      note('steps', 'webServer');
      note('pids', process.pid);
      require('http').createServer((request, response) => request.url === '/die' ? process.exit() : response.end('up')).listen(${port}, '127.0.0.1');`,
    'global-setup.cjs': `
      const { note } = require('./probe.cjs');
      module.exports = (config) => {
        note('steps', 'globalSetup');
        note('pids', process.pid);
        process.env.FROM_GLOBAL = 'global';
        config.metadata.build = 7;
      };`,
    'global-teardown.cjs': `module.exports = () => require('./probe.cjs').note('steps', 'globalTeardown');`,
    'up.setup.ts': `test('up', () => { note('steps', 'setup'); process.env.FROM_SETUP = 'setup'; });`,
    'down.setup.ts': `test('down', async ({ request }, { workerIndex }) => { await request.get('/'); note('steps', 'teardown'); note('teardownWorker', workerIndex); });`,
  };
}

export const ALL_STEPS = ['webServer', 'globalSetup', 'setup', 'teardown', 'globalTeardown'];

/** For a project whose own tests do the asserting. */
export function errorsOf(result) {
  return Object.fromEntries(
    result.tests.map(({ title, attempts }) => [
      title,
      attempts.flatMap(({ errors }) => errors.map(({ message }) => message)).join('\n'),
    ]),
  );
}

/** One field of each test, by title. */
export function byTitle(result, field: string) {
  return Object.fromEntries(result.tests.map((test) => [test.title, test[field]]));
}

// A container's first process may never reap an orphan, which then answers signals for ever.
function isAlive(pid: number) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
