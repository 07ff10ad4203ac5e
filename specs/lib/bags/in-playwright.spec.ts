import { expect, test } from 'vitest';
import { byTitle, config, errorsOf, makeProject, stagedFiles } from '../../support/project.js';
import { recordTexts } from '../../support/stored-history.js';

test("under plain Playwright, ctx combines with the user's fixtures and cleans up however the test ends", async () => {
  const project = makeProject({
    'package.json': '{"type":"module"}',
    'a.spec.ts': `
      import { mergeTests, test as plain } from '@playwright/test';
      import { expect, perWorker, test as kit, withBag } from 'playwright-kiln/test';
      const own = plain.extend({ db: async ({}, use) => { const db = { open: true }; await use(db); db.open = false; } });
      const shared = perWorker((defer) => { defer(() => note('worker', 'down')); note('worker', 'up'); });
      const test = withBag(mergeTests(own, kit), async ({ db }, defer) => {
        const { title } = kit.info();
        defer(() => note('cleaned', title + (db.open ? '' : ' too late')));
        if (title === 'build throws') throw new Error('half built');
        if (title === 'build hangs') { kit.setTimeout(1); await new Promise(() => {}); }
        return { db };
      }).extend({ later: ({ ctx }, use) => use(ctx.db) });
      test('passes', async ({ ctx, later }) => { await shared(); expect(later).toBe(ctx.db); });
      test('fails', async ({ ctx }) => { await shared(); ctx.defer(() => { throw new Error('bad clean-up'); }); throw new Error('own error'); });
      test('times out', ({ ctx }) => { test.setTimeout(1); return new Promise(() => {}); });
      test('build throws', ({ ctx }) => {});
      test('build hangs', ({ ctx }) => {});`,
  });
  const { stdout } = await project.playwright();
  expect(stdout).toMatch(/own error[\s\S]*bad clean-up[\s\S]*half built[\s\S]*4 failed[\s\S]*1 passed/);
  expect(project.notes('cleaned')).toEqual(['passes', 'fails', 'times out', 'build throws', 'build hangs']);
  expect(project.notes('worker')).toEqual(['up', 'down']);
});

test('a login is done once for each slot, across workers and lanes, and each name has its own', async () => {
  const files = await stagedFiles(`projects: undefined`);
  const project = makeProject({
    ...files,
    'server.cjs': files['server.cjs'].replace(
      `response.end('up')`,
      `(request.url.startsWith('/in') && response.setHeader('set-cookie', 'user=' + request.url.slice(4) + '; Path=/'), response.end(request.headers.cookie))`,
    ),
    'a.spec.ts': `
      import { expect, test, withLogin } from 'playwright-kiln/test';
      for (const role of ['http', 'page']) {
        const signedIn = withLogin(test, role, async ({ request, newPage, parallelIndex }) => {
          note('logins', role + parallelIndex);
          await (role === 'http' ? request.get('/in/' + role + parallelIndex) : (await newPage()).goto('/in/' + role + parallelIndex));
        });
        signedIn(role, async ({ request }, { parallelIndex }) => expect(await (await request.get('/')).text()).toBe('user=' + role + parallelIndex));
      }`,
  });
  const result = await project.burn({ workers: 2, repeatEach: 3 });
  expect(byTitle(result, 'failureGroups')).toEqual({ http: [], page: [] });
  expect(result.ok).toBe(true);
  expect(project.notes('logins').sort()).toEqual(['http0', 'http1', 'page0', 'page1']);
});

test('the run bag is built once, reaches every test, and is stored nowhere', async () => {
  const project = makeProject({
    'playwright.config.ts': config(`reporter: [['json', { outputFile: 'report.json' }]]`),
    'a.spec.ts': `
      import { defineRunBag, expect, runBag, test } from 'playwright-kiln/test';
      const { token } = runBag();
      test('reads', () => {
        expect(defineRunBag(() => ({})).read()).toEqual({ token: 'open' + 'sesame', since: new Date(0), big: 'x'.repeat(3e6) });
        expect(JSON.stringify([process.argv, process.execArgv, process.env])).not.toContain(token);
      });
      test('leaks', () => { if (process.env.LEAK) throw new Error('Bad ' + token); });`,
  });
  const log = [];
  const context = (defer) => {
    log.push('built');
    defer(() => log.push('cleaned'));
    return { token: 'opensesame', since: new Date(0), big: 'x'.repeat(3e6) };
  };
  const run = await project.run({ context });
  expect(errorsOf(run)).toEqual({ reads: '', leaks: '' });
  const burn = await project.burn({ context, repeatEach: 1, env: { LEAK: '1' } });
  expect(byTitle(burn, 'verdict')).toEqual({ reads: 'stable', leaks: 'broken' });
  expect(log).toEqual(['built', 'cleaned', 'built', 'cleaned']);
  const history = recordTexts(project);
  expect(history[1]).toContain('Bad ***');
  expect([JSON.stringify(run), project.read('report.json'), ...history].join()).not.toContain('opensesame');

  await expect(project.run({ context: () => Promise.reject(new Error('no db')) })).rejects.toMatchObject({
    code: 'CONTEXT_FAILED',
  });
  const badCleanUp = (defer) => defer(() => Promise.reject(new Error('stuck'))) ?? {};
  expect(await project.run({ context: badCleanUp, grep: 'none', passWithNoTests: true })).toMatchObject({
    status: 'error',
    errors: [{ message: expect.stringContaining('stuck') }],
  });
});
