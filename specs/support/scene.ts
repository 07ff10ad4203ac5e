// A command at work on a staged project, held at one point so that a fault can strike there. Linux only.
import { readdirSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { vi } from 'vitest';
import { makeFolder, makeProject, stagedFiles } from './project.js';

export const COMMANDS = ['run', 'burn-in', 'diagnose'];
export const PHASES = ['start-up', 'mid-test', 'teardown'];

const CALLS = {
  run: ['runSuite', {}, []],
  'burn-in': ['burnIn', { grep: 'held', repeatEach: 5 }, ['--grep=held', '--repeat-each=5']],
  diagnose: ['diagnose', { grep: 'held' }, ['--grep=held']],
};

/** `code` runs in the held test once it is released. With `throws`, the host is a script whose `onEvent` throws there. */
export async function startScene(command: string, phase: string, { code = '', throws = false }) {
  const page = code.includes('page.') ? 'const page = await (await playwright.chromium.launch()).newPage();' : '';
  const testFor = (title, at, first = 1) => `const fs = require('fs');
    test('${title}', async ({ request, playwright }, info) => {
      const began = performance.now();
      ${at === 'mid-test' ? '' : `note('steps', '${at === 'start-up' ? 'setup' : at}');`}
      if (${at !== phase} || count('turns') !== ${first}) return;
      ${page}
      note('held', process.pid);
      ${throws ? '' : `await expect.poll(() => fs.existsSync('go'), { timeout: 0, intervals: [20] }).toBe(true);`}
      ${code}
    });`;
  const [name, options, flags] = CALLS[command];
  const title = { 'start-up': 'up', 'mid-test': 'held', teardown: 'down' }[phase];
  const project = makeProject({
    ...(await stagedFiles('timeout: 120_000')),
    'up.setup.ts': testFor('up', 'start-up'),
    'down.setup.ts': testFor('down', 'teardown'),
    'a.spec.ts': `test('first', () => {}); ${testFor('held', 'mid-test', command === 'run' ? 1 : 2)}`,
    'host.cjs': `
      let seen = 0;
      const onEvent = ({ type, test }) => {
        if (type === 'attemptEnd' && test.title === '${title}' && ++seen === ${phase === 'mid-test' && command !== 'run' ? 2 : 1}) throw new Error('my bug');
      };
      require('playwright-kiln').${name}({ ...${JSON.stringify(options)}, onEvent }).then((result) => {
        console.log(JSON.stringify(result));
        process.exitCode = result.exitCode;
      });`,
  });
  const temporary = makeFolder('kiln-tmp-');
  const env = { TMPDIR: temporary, PWTEST_CACHE_DIR: path.join(tmpdir(), 'kiln-spec-cache') };
  const settings = { detached: true, env, maxBuffer: { stderr: 1e9 }, buffer: { stderr: false }, stderr: 'pipe' };
  const host = throws ? project.node(['host.cjs'], settings) : project.kiln([command, ...flags, '--json'], settings);
  host.stderr.resume();

  /** Every live process that has inherited this scene's environment, by its command line. */
  const processes = () =>
    readdirSync('/proc').flatMap((pid) => {
      try {
        const isOwn =
          /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/environ`, 'utf8').includes(`TMPDIR=${temporary}\0`);
        return isOwn ? [{ pid: Number(pid), line: readFileSync(`/proc/${pid}/cmdline`, 'utf8') }] : [];
      } catch {
        return [];
      }
    });
  const until = (look) => vi.waitUntil(look, { timeout: 150_000, interval: 50 });
  return {
    project,
    host,
    temporary,
    processes,
    get worker() {
      return project.notes('held')[0];
    },
    held: () => until(() => project.notes('held').length),
    find: (pattern) => until(() => processes().find(({ line }) => pattern.test(line))?.pid),
    release: () => project.write('go', ''),
    artifacts: () => (project.has('.kiln/artifacts') ? readdirSync(path.join(project.cwd, '.kiln/artifacts')) : []),
    ended: host.then(({ stdout, exitCode }) => ({ exitCode, result: stdout ? JSON.parse(stdout) : undefined })),
  };
}
