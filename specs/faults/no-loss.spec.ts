// What a command may change in a project, and what a report may replace.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { filesIn } from '../support/files-in.js';
import { commitAll, makeProject } from '../support/project.js';
import { SHOP } from '../support/racy-shop.js';
import { servedApp } from '../support/served-app.js';

const hashesIn = ({ cwd }) =>
  Object.fromEntries(
    Object.entries(filesIn(cwd)).map(([name, bytes]) => [name, createHash('sha256').update(bytes).digest('hex')]),
  );

test('a command changes nothing but its own outputs, and the file that --fix mends', async () => {
  const project = await servedApp(
    {
      '.gitignore': 'dist\n.env\n*-results',
      '.env': 'MODE=local',
      'node_modules/left-pad/index.js': 'module.exports = 1;',
      'src/index.html': '<script src="/app.js"></script>',
      'src/app.js': 'function start() {\n  return 1;\n}\nstart();',
      'shop.ts': SHOP,
      'a.spec.ts': `import { order } from './shop.ts';\ntest('orders', ({ page }) => order(page));`,
      'b.spec.ts': `test('opens', ({ page }) => page.goto('/'));`,
    },
    { folder: 'dist' },
  );
  // A server that builds, as it would for whichever checkout it is started in.
  const build = `require('fs').cpSync('src', __dirname + '/dist', { recursive: true });`;
  project.write('server.cjs', build + project.read('server.cjs'));
  await commitAll(project.cwd);
  project.write('src/app.js', project.read('src/app.js').replace('1', '2'));
  project.write('shop.ts', SHOP.replace('  await page.click', '  void 0;\n  await page.click'));
  project.write('b.spec.ts', `test('opens', ({ page }) => page.goto('/'));\ntest('is new', () => {});`);
  await project.playwright();

  const commands: [string, number, string[]?][] = [
    ['run --coverage', 0],
    ['list --changed=main', 0],
    ['run --affected=main', 0],
    ['burn-in --affected=main --races --margin=250 --repeat-each=2', 1],
    ['fixtures -g opens', 0],
    ['reproduce -g opens --repeat-each=1', 0],
    ['diagnose -g opens --budget=3s', 3],
    ['shards --tests-per-shard=2', 0],
    ['timings', 0, ['kiln.timings.json']],
    ['quarantine add opens --reason=Slow', 0, ['kiln.quarantine.json']],
    ['quarantine list', 0],
    ['quarantine sync', 0],
    ['quarantine remove opens', 0, ['kiln.quarantine.json']],
    ['races -g orders --fix --margin=250', 0, ['shop.ts']],
  ];
  for (const [command, exitCode, own = []] of commands) {
    const before = hashesIn(project);
    const done = await project.kiln(command.split(' '));
    expect(done.exitCode, `${command}: ${done.stdout}${done.stderr}`).toBe(exitCode);
    const after = hashesIn(project);
    const changed = Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name]);
    expect({ command, changed: changed.filter((name) => !/^(\.kiln|test-results)\//.test(name)) }).toEqual({
      command,
      changed: own,
    });
  }
});

test.each(['--html', '--junit', '--markdown', '--json-file', '--output'])(
  '%s without its value does not take a spec for it',
  async (flag) => {
    const project = makeProject({ 'a.spec.ts': `test('a', () => {});` });
    const before = project.read('a.spec.ts');
    const { exitCode, stderr } = await project.kiln(['run', flag, 'a.spec.ts']);
    expect([exitCode, project.read('a.spec.ts')]).toEqual([2, before]);
    expect(stderr).toMatch(/would (replace|remove) .*a\.spec\.ts/);
  },
);

test('a report replaces an earlier one, and a call that is killed leaves none', async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', async () => { if (process.env.HANG) await hang(); });` });
  const reports = ['html', 'junit', 'markdown', 'json-file'];
  const args = ['run', ...reports.map((flag) => `--${flag}=out/${flag}`)];
  for (const _ of ['first', 'again']) expect((await project.kiln(args)).exitCode).toBe(0);
  expect((await project.kiln(['report', '--html', 'out/json-file'])).exitCode).toBe(2);
  const running = project.kiln(args, { env: { HANG: '1' } });
  await project.hanging();
  running.kill('SIGKILL');
  await running;
  expect(reports.filter((flag) => project.has(`out/${flag}`))).toEqual([]);
});
