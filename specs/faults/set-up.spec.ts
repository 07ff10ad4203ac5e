// Failures that come from a suite's set-up, on real servers. With KILN_SPECS=sample, the short ones.
import { existsSync } from 'node:fs';
import getPort from 'get-port';
import { expect, test } from 'vitest';
import { api, byTitle, config, makeProject } from '../support/project.js';

const long = test.skipIf(process.env.KILN_SPECS === 'sample');

/** `refuses` is an expression of the `url` and of those `seen` before it. Each test asks for its own title. */
async function projectOf(refuses, titles, setUp = '') {
  const port = await getPort();
  return makeProject({
    'playwright.config.ts': config(`
      webServer: { command: 'node server.cjs', url: 'http://127.0.0.1:${port}' },
      use: { baseURL: 'http://127.0.0.1:${port}' },
      fullyParallel: true,
      projects: [{ name: 'up', testMatch: 'up.setup.ts' }, { name: 'app', dependencies: ['up'] }]`),
    'server.cjs': `const seen = [];
      require('http').createServer(({ url }, response) => {
        if (url !== '/') response.statusCode = ${refuses} ? 401 : 200;
        if (url !== '/') seen.push(url);
        response.end();
      }).listen(${port}, '127.0.0.1');`,
    'up.setup.ts': `test('up', () => { ${setUp} });`,
    'a.spec.ts': titles
      .map(
        (title) => `test('${title}', async ({ request }, info) => {
          note('${title}', info.repeatEachIndex);
          require('fs').writeFileSync(info.outputPath('log.txt'), '');
          info.attachments.push({ name: 'log', contentType: 'text/plain', path: info.outputPath('log.txt') });
          expect((await request.get('/${title}')).status()).toBe(200);
        });`,
      )
      .join('\n'),
  });
}

test.concurrent('a session that lapses does not fail a burn-in, and no repeat index comes twice', async () => {
  const project = await projectOf('seen.length >= 12', ['orders']);
  const result = await project.burn({ repeatEach: 16 });
  expect(result).toMatchObject({ exitCode: 0, tests: [{ verdict: 'stable', runs: 16 }] });
  expect(result.notices.join()).toContain('lapsed twice: after about 12 runs');
  expect(new Set(project.notes('orders')).size).toBe(project.notes('orders').length);
});

test.concurrent('a cold server fails the burn-in as such, keeps its artifacts, and is no flake on record', async () => {
  const project = await projectOf('seen.length === 0', ['home']);
  const result = await project.burn({ repeatEach: 3 });
  expect(result).toMatchObject({ exitCode: 1, tests: [{ cause: 'coldStart' }] });
  const { attachments } = result.tests[0].failureGroups[0].attempt;
  expect(existsSync(attachments.find(({ name }) => name === 'log').path)).toBe(true);
  expect((await api.findFlaky({ cwd: project.cwd })).tests).toEqual([]);
});

long.concurrent('a diagnosis names a cold server', async () => {
  const { cwd } = await projectOf('seen.length === 0', ['home']);
  expect((await api.diagnose({ cwd, files: ['a.spec.ts'] })).tests).toMatchObject([{ cause: 'coldStart' }]);
});

long.concurrent('set-up that works only once leaves the first verdict', async () => {
  const project = await projectOf('seen.length === 0', ['home'], `expect(count('up')).toBe(1);`);
  const result = await project.burn({ repeatEach: 3 });
  expect(result).toMatchObject({ exitCode: 1, errors: [], tests: [{ verdict: 'flaky' }] });
  expect(result.notices.join()).toContain('Set-up could not be run again');
});

long.concurrent('the test that logs out is named', async () => {
  const result = await (await projectOf(`seen.includes('/logout')`, ['orders', 'logout'])).burn({ repeatEach: 5 });
  expect(byTitle(result, 'verdict')).toEqual({ orders: 'stable', logout: 'inconclusive' });
  expect(byTitle(result, 'cause')).toEqual({ logout: 'endsSetUp' });
});

long.concurrent('a test that cannot run beside itself is told so', { timeout: 600_000 }, async () => {
  const project = makeProject({
    'a.spec.ts': `test('a', async ({}, { parallelIndex }) => {
      await new Promise((done) => setTimeout(done, 1500));
      expect(parallelIndex).toBe(0);
    });`,
  });
  const { tests } = await project.burn({ workers: 2, repeatEach: 4 });
  expect(tests).toMatchObject([{ verdict: 'inconclusive', cause: 'parallelism' }]);
});

test.concurrent('a session that lapses during a search is renewed, and blames no test', async () => {
  const { cwd } = await projectOf('seen.length >= 8', ['orders', 'profile', 'search']);
  const result = await api.findRaces({ cwd });
  expect(byTitle(result, 'verdict')).toEqual({ orders: 'held', profile: 'held', search: 'held' });
  expect(result.notices.join()).toContain('was lost');
  expect(result.tests[0].summary).toContain("The server's own work was not delayed.");
});

long.concurrent('a search names a cold server, and puts no flake on record', async () => {
  const { cwd, burn } = await projectOf('seen.length === 0', ['home']);
  expect(await api.findRaces({ cwd })).toMatchObject({ exitCode: 1, tests: [{ cause: 'coldStart' }] });
  expect(await burn({ races: true, repeatEach: 3 })).toMatchObject({ exitCode: 1, tests: [{ cause: 'coldStart' }] });
  expect((await api.findFlaky({ cwd })).tests).toEqual([]);
});

long.concurrent('the test that logs out does not get another blamed by a search', async () => {
  const { burn } = await projectOf(`seen.includes('/logout')`, ['logout', 'orders']);
  const result = await burn({ races: true, repeatEach: 5 });
  expect(byTitle(result, 'verdict')).toEqual({ orders: 'stable', logout: 'inconclusive' });
});

test
  .skipIf(process.platform !== 'linux')
  .concurrent('an overloaded machine is named, and its failures are not recorded', async () => {
    const project = makeProject({
      'a.spec.ts': `test('slow', async () => { await new Promise((done) => setTimeout(done, 500)); expect(count('a')).not.toBe(2); });`,
    });
    // Kiln itself is ready to run whenever it looks.
    const result = await project.burn({ repeatEach: 3, env: { KILN_MAX_LOAD: '0.0001' } });
    expect(result).toMatchObject({
      exitCode: 1,
      notices: [expect.stringMatching(/overloaded.*kept out of the history/)],
    });
    expect((await api.findFlaky({ cwd: project.cwd })).tests).toEqual([]);
    expect((await project.run({ env: { KILN_MAX_LOAD: 'high' } })).errors[0].message).toContain('KILN_MAX_LOAD');
  });
