// Every fault, in every command, at every point. With KILN_SPECS=sample, each fault once.
import { readdirSync } from 'node:fs';
import { test } from 'vitest';
import { byTitle, makeProject } from '../support/project.js';
import { COMMANDS, PHASES, startScene } from '../support/scene.js';

const kill = (pid, signal = 'SIGKILL') => process.kill(pid, signal);
const INTERRUPTED = { status: 'interrupted', tornDown: true };

interface Fault {
  /** Done by the held test itself. */
  code?: string;
  /** Done from outside while it is held. */
  act?(scene): unknown;
  applies?(command: string, phase: string): boolean;
  expected(command: string, phase: string): { status?: string; says?: RegExp; tornDown?: boolean; blamed?: boolean };
}

/** A run has no way to do an attempt again, and nor has set-up. */
const killed = (what) => (command, phase) => ({
  status: command === 'run' ? 'failed' : phase === 'mid-test' ? 'passed' : 'error',
  says: new RegExp(`${what} was killed`),
});
/** A test's own doing counts against it. Outside a run, that of a setup test is an error. */
const own = (says) => (command, phase) => ({
  status: command === 'run' || phase === 'mid-test' ? 'failed' : 'error',
  says,
  blamed: true,
  tornDown: phase !== 'teardown',
});

const FAULTS: Record<string, Fault> = {
  SIGINT: { act: ({ host }) => kill(-host.pid, 'SIGINT'), expected: () => INTERRUPTED },
  'SIGINT twice': {
    act: async ({ host, ended }) => {
      // The second counts once it cannot be an echo of the first.
      const pressing = setInterval(() => host.kill('SIGINT'), 200);
      await ended.finally(() => clearInterval(pressing));
    },
    expected: () => ({ status: 'interrupted' }),
  },
  SIGTERM: { act: ({ host }) => kill(host.pid, 'SIGTERM'), expected: () => INTERRUPTED },
  'SIGKILL of the host': { act: ({ host }) => kill(host.pid), expected: () => ({ tornDown: true }) },
  'SIGKILL of a lane': {
    act: async ({ find }) => kill(await find(/tinypool/)),
    // The lanes are gone before teardown.
    applies: (command, phase) => command !== 'run' && phase !== 'teardown',
    expected: () => ({ status: 'passed', tornDown: true }),
  },
  'SIGKILL of Playwright': {
    act: async ({ find }) => kill(await find(/run\/entry\.js/)),
    expected: () => ({ status: 'error', says: /killed by SIGKILL/ }),
  },
  'SIGKILL of a worker': { act: ({ worker }) => kill(worker), expected: killed('a worker') },
  'SIGKILL of the browser': {
    act: async ({ find }) => kill(await find(/^(?!\S*\bsh\0|.*--type=).*--remote-debugging-pipe/)),
    code: `await page.locator('h1').waitFor();`,
    expected: killed('a browser'),
  },
  "SIGKILL of a page's process": {
    code: `const session = await page.context().browser().newBrowserCDPSession();
      for (const { type, id } of (await session.send('SystemInfo.getProcessInfo')).processInfo)
        if (type === 'renderer') process.kill(id, 'SIGKILL');
      await page.locator('h1').waitFor();`,
    expected: killed("a page's process"),
  },
  'the web server dies': {
    code: `await request.get('/die').catch(() => {}); await expect.poll(() => request.get('/').then(() => 'up', (error) => error.message)).toContain('ECONNREFUSED'); await request.get('/');`,
    expected: () => ({ status: 'error', says: /stopped while tests were running/ }),
  },
  'a test spins': {
    code: 'test.setTimeout(1000 + performance.now() - began); for (;;);',
    expected: own(/blocked its worker/),
  },
  'a test calls process.exit': { code: 'process.exit(0);', expected: own(/exited unexpectedly/) },
  'a test prints 200 MB': {
    code: `for (let n = 0; n < 200; n++) console.log('x'.repeat(1e6));`,
    expected: () => ({ status: 'passed', tornDown: true }),
  },
  'the disk is full': {
    code: `fs.symlinkSync('/dev/full', info.outputPath('log')); fs.writeFileSync(info.outputPath('log'), 'x');`,
    expected: () => ({ status: 'error', says: /disk is full/ }),
  },
  // A file in the folder's place, because permissions do not stop root.
  'the output folder cannot be written to': {
    code: `fs.rmSync(info.outputDir, { recursive: true, force: true }); fs.writeFileSync(info.outputDir, ''); fs.writeFileSync(info.outputDir + '/log', 'x');`,
    expected: () => ({ status: 'error', says: /cannot write to/ }),
  },
  'stdout is closed': {
    act: ({ host }) => [host.stdout, host.stderr].map((stream) => stream.destroy()),
    code: `console.log('to nobody');`,
    expected: () => ({ tornDown: true }),
  },
  'onEvent throws': { expected: () => ({ status: 'error', says: /onEvent threw/, tornDown: true }) },
};

const all = Object.keys(FAULTS).flatMap((name, index) =>
  COMMANDS.flatMap((command) => PHASES.map((phase) => ({ name, command, phase, index }))).filter(
    ({ command, phase }) => FAULTS[name].applies?.(command, phase) ?? true,
  ),
);
const sample = all.filter(
  ({ name, command, phase, index }) =>
    phase === 'mid-test' && command === (index % 3 === 2 && !name.includes('lane') ? 'run' : 'burn-in'),
);

test.runIf(process.platform === 'linux').concurrent.for(process.env.KILN_SPECS === 'all' ? all : sample)(
  '$name: $command, $phase',
  async ({ name, command, phase }, { expect }) => {
    const { act, code, expected } = FAULTS[name];
    const { status, says, tornDown, blamed } = expected(command, phase);
    const scene = await startScene(command, phase, { code, throws: name === 'onEvent throws' });
    await scene.held();
    await act?.(scene);
    scene.release();
    const { result, exitCode } = await scene.ended;

    if (status) expect(result).toMatchObject({ status, exitCode });
    if (name === 'stdout is closed') expect(exitCode).toBe(0);
    if (says) expect(JSON.stringify(result)).toMatch(says);
    if (result) {
      const failing = result.tests.filter(
        (test) => ['failed', 'flaky'].includes(test.outcome) || test.failureGroups?.length,
      );
      if (!blamed) expect(failing).toEqual([]);
      const kept = result.tests.some(
        (test) => (test.title === 'first' && test.outcome === 'passed') || (test.control ?? test).runs > 0,
      );
      if (phase !== 'start-up') expect(kept).toBe(true);
    }
    await expect.poll(scene.processes, { timeout: 10_000 }).toEqual([]);
    if (tornDown) expect(scene.project.notes('steps').slice(-2)).toEqual(['teardown', 'globalTeardown']);
    expect(readdirSync(scene.temporary)).toEqual([]);
    if (name === 'SIGKILL of the host') await scene.project.burn({ grep: 'first', repeatEach: 1, noDeps: true });
    if (!blamed && status !== 'error') expect(scene.artifacts()).toEqual([]);
  },
);

test('a browser that a test kills on purpose excuses no failure', async ({ expect }) => {
  const project = makeProject({
    'a.spec.ts': `test('kills', async ({ playwright }) => (await playwright.chromium.launchServer({ host: '127.0.0.1' })).kill());
      test('wrong', () => { throw new Error('Target page, context or browser has been closed'); });`,
  });
  expect(byTitle(await project.run(), 'outcome')).toEqual({ kills: 'passed', wrong: 'failed' });
});

test('a page that crashes by itself fails its test', async ({ expect }) => {
  const project = makeProject({
    'a.spec.ts': `test('crashes', async ({ page, context }) => {
      void (await context.newCDPSession(page)).send('Page.crash').catch(() => {});
      await page.locator('h1').waitFor();
    });`,
  });
  const { tests } = await project.burn({ repeatEach: 1 });
  expect(tests).toMatchObject([
    { failures: 1, failureGroups: [{ error: { message: expect.stringContaining('crashed') } }] },
  ]);
});
