import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { version } from '../../../package.json';
import { untangle } from '../../../runner/cli/untangle.js';
import { config, makeProject } from '../../support/project.js';

const ESCAPE = '\u001b';
const project = makeProject({
  'a.spec.ts': `test('sound', () => console.log('chatter'));\ntest('racy', ({}, info) => expect(info.retry + info.repeatEachIndex, 'too early').not.toBe(0));`,
  'throwing.config.ts': `\nthrow new Error('DATABASE_URL is not set');`,
});

test('--help has examples, and --version the version', async () => {
  expect((await project.kiln(['burn-in', '--help'])).stdout).toMatch(/--max-flake-rate[\s\S]*Examples:/);
  expect(await project.kiln(['--version'])).toMatchObject({ stdout: version, exitCode: 0 });
});

test('--help lists each command under the job that it does', async () => {
  const { stdout } = await project.kiln(['--help']);
  expect(stdout).toMatch(
    /out of a pull request:\n {2}burn-in [^:]*fails in CI:\n {2}diagnose [^:]*blocking:\n {2}run /,
  );
  expect(stdout).not.toContain('Commands:');
  expect(existsSync(/coding agents: (.*)/.exec(stdout)[1])).toBe(true);
});

test("run prints the user's reporter, then what a retry hid", async () => {
  const { stdout, exitCode } = await project.kiln(['run', '--retries', '1', '--', '--reporter=list']);
  expect(stdout).toMatch(
    /Running 2 tests[\s\S]*Passed only on retry \(1\)\n {2}a.spec.ts:2 › racy\n {4}Error: too early/,
  );
  expect(stdout).toMatch(/Passed: 1 passed only on retry, 1 passed in /);
  expect(exitCode).toBe(0);
});

test('--json is alone on stdout', async () => {
  const { stdout, stderr, exitCode } = await project.kiln(['run', '--json', '--reporter', 'list', '-x']);
  expect(JSON.parse(stdout)).toMatchObject({ schemaVersion: 1, exitCode, counts: { passed: 1, failed: 1 } });
  expect(stderr).toContain('chatter');
  expect(JSON.parse((await project.kiln(['list', '--json', '-g', 'racy'])).stdout).tests).toMatchObject([
    { title: 'racy' },
  ]);
});

test('--json-file leaves the summary, and a refusal replaces the last result', async () => {
  const { stdout } = await project.kiln(['run', '--json-file', 'out/result.json', '--brief']);
  expect(stdout).toContain('1 failed');
  expect(JSON.parse(project.read('out/result.json'))).toMatchObject({
    omittedTests: 1,
    tests: [{ title: 'racy', outcome: 'failed', error: { message: expect.stringContaining('too early') } }],
  });
  expect((await project.kiln(['report', 'out/result.json'])).stderr).toContain('without --brief');
  await project.kiln(['run', '--no-such-flag', '--json-file=out/result.json']);
  expect(JSON.parse(project.read('out/result.json'))).toMatchObject({ kind: 'usage', exitCode: 2 });
});

test.skipIf(process.platform === 'win32')(
  'burn-in names the flaky test with a command that picks out that test',
  async () => {
    const odd = makeProject({
      'playwright.config.ts': config('fullyParallel: true'),
      'it is.spec.ts': `for (const title of ['pays $5', "pays $5 (it's odd)"]) test(title, { tag: '@a' }, () => expect(title.includes('odd') && count('runs') % 2).toBeFalsy());`,
    });
    const { stdout, exitCode } = await odd.kiln(['burn-in', '--repeat-each=2'], {
      env: { NO_COLOR: '1', FORCE_COLOR: '1' },
    });
    expect(stdout).toMatch(/^Flaky it is.spec.ts:1 › pays \$5 \(it's odd\)\n {2}✗·\n {2}Failed 1 of 2 runs/);
    expect(stdout).not.toContain(ESCAPE);
    expect(exitCode).toBe(1);
    const words = /Reproduce: npx kiln burn-in (.*) --repeat-each/.exec(stdout)[1];
    const script = `console.log(require('child_process').execSync(process.env.LINE).toString())`;
    const listed = await odd.node(['-e', script], {
      env: { LINE: `node node_modules/playwright-kiln/dist/runner/cli/main.js list ${words}` },
    });
    expect(listed.stdout).toMatch(/odd\) @a\n\n1 test in 1 file/);
  },
);

test.concurrent.each([
  [['burn-in', '--repeat-eech', '5'], 'Did you mean --repeat-each?'],
  [['run', '--json-file', '.'], 'it is a folder'],
  [['run', '--json-file', '--brief'], '--json-file takes a file'],
  [['burnin'], 'Did you mean burn-in?'],
  [['burn-in', '--repeat-each', '0'], '--repeat-each must be a whole number from 1'],
  [['run', '-c', 'none.config.ts'], 'Check --config'],
  [['burn-in', '-c', 'throwing.config.ts'], /DATABASE_URL is not set\n.*throwing.config.ts:2/],
  [['run', '--project', 'mobile'], 'Project(s) "mobile" not found. Available projects'],
  [['burn-in', 'nothing-like-it'], 'No tests found. Check the filters'],
  [['list', '--', '--no-such-flag'], "unknown option '--no-such-flag'"],
])('kiln %j says what is wrong, with exit code 2', async (args, message) => {
  const { stderr, exitCode } = await project.kiln(args);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/dist.runner|node_modules/);
  expect(exitCode).toBe(2);
});

test('a usage error under --json is JSON too', async () => {
  expect(JSON.parse((await project.kiln(['run', '--json', '--workers=0'])).stdout)).toMatchObject({
    status: 'error',
    exitCode: 2,
  });
});

test('a port in use', async () => {
  const server = createServer((_, response) => response.end()).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  project.write(
    'busy.config.ts',
    config(`webServer: { command: 'node -e 0', url: 'http://127.0.0.1:${server.address().port}' }`),
  );
  expect(await project.kiln(['burn-in', '-c', 'busy.config.ts'])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('is already in use. Stop what'),
  });
});

test('an optional value does not swallow a filter', () => {
  expect(untangle(['burn-in', '--trace', 'cart', '-x'])).toEqual(['burn-in', 'cart', '-x', '--trace']);
  expect(untangle(['run', '--changed', 'cart.spec.ts:4'])).toEqual(['run', 'cart.spec.ts:4', '--changed']);
  expect(untangle(['run', '--changed', 'origin/v1.2', 'cart'])).toEqual(['run', '--changed', 'origin/v1.2', 'cart']);
  expect(untangle(['run', '--trace', 'on', 'cart'])).toEqual(['run', '--trace', 'on', 'cart']);
});
