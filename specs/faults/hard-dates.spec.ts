// Hard dates, with the real Playwright. The reasoning has its specs in lib/diagnosis.
import getPort from 'get-port';
import { parseArgsStringToArgv } from 'string-argv';
import { expect, test } from 'vitest';
import { config, makeProject } from '../support/project.js';
import { servedApp } from '../support/served-app.js';

test('--stress=clock names the date at which a test fails, with a command that fails it', async () => {
  // It passes in every repeat, whatever today is.
  const project = makeProject({
    'a.spec.ts': `test('weekend', () => {
        expect(new Date().getDay() === 6 && process.env.KILN_PINS !== undefined).toBe(false);
      });
      test('timeless', () => {});`,
  });
  const { stdout, exitCode } = await project.kiln(['burn-in', '--stress=clock', '--repeat-each=2', '--json']);
  const { tests, notices } = JSON.parse(stdout);
  expect({ exitCode, notices, tests }).toMatchObject({
    exitCode: 1,
    notices: [],
    tests: [
      { verdict: 'flaky', cause: 'clock', dates: { summary: expect.stringContaining('on a Saturday') } },
      { verdict: 'stable', runs: 2, dates: { summary: 'Neither it nor its pages read the clock.' } },
    ],
  });
  const again = await project.kiln(parseArgsStringToArgv(tests[0].reproduce).slice(2));
  expect(again.stdout).toContain('Failed on run 1');
});

test('a test that fails all of today is diagnosed, with a command that keeps today', async () => {
  const project = makeProject({
    'a.spec.ts': `test('today', () => {
        expect(Math.abs(Date.now() - ${Date.now()}) / 3_600_000).toBeGreaterThan(3);
      });`,
  });
  const { tests } = JSON.parse((await project.kiln(['diagnose', 'a.spec.ts', '--json'])).stdout);
  expect(tests).toMatchObject([
    {
      cause: 'clock',
      summary: expect.stringContaining('It fails now'),
      reproduce: expect.stringContaining('--clock='),
    },
  ]);
});

test('the moved clock reaches Temporal and every kind of web worker, in the zone that the page has', async () => {
  const spec = `test.use({ timezoneId: 'Asia/Tokyo' });
  test('reads', async ({ page }) => {
    await page.goto('/');
    note('days', await page.evaluate(() => {
      const blob = URL.createObjectURL(new Blob(['postMessage(new Date().toISOString())']));
      const workers = [new Worker('/classic.js'), new Worker('/module.js?v=1', { type: 'module' }), new Worker(blob)];
      URL.revokeObjectURL(blob);
      const own = globalThis.Temporal ? Temporal.Now.plainDateISO('UTC').toString() : new Date().toISOString();
      return Promise.all([own, ...workers.map((worker) => new Promise((done) => (worker.onmessage = ({ data }) => done(data))))]);
    }));
  });
  test('is wrong after midnight', async ({ page }) => {
    await page.goto('/');
    const hour = await page.evaluate(() => new Date().getHours());
    expect(hour === 0 && process.env.KILN_PINS !== undefined).toBe(false);
  });`;
  const project = await servedApp({
    'public/index.html': '<p>Home</p>',
    'public/classic.js': 'postMessage(new Date().toISOString())',
    'public/module.js': `import { today } from './today.js'; postMessage(today)`,
    'public/today.js': 'export const today = new Date().toISOString()',
    'a.spec.ts': spec,
  });
  await project.kiln(['reproduce', '-g', 'reads', '--clock=2020-02-03T12:00Z', '--repeat-each=1']);
  expect(project.notes('days')[0].map((day) => day.slice(0, 10))).toEqual(Array(4).fill('2020-02-03'));
  const { tests } = await project.burn({ grep: 'midnight', stress: ['clock'], repeatEach: 1 });
  expect(tests).toMatchObject([{ verdict: 'flaky', reproduce: expect.stringMatching(/T00:06:00\+09:00/) }]);
});

test.each([
  ['node server.cjs', 'stable'],
  ['node unmoved.cjs', 'inconclusive'],
])('a test that shares a rule with its server, started by %s, is %s', async (command, verdict) => {
  const port = await getPort();
  const rule = '(new Date().getUTCDate() === 31 && [2, 4, 9].includes(new Date().getUTCMonth()))';
  const project = makeProject({
    'playwright.config.ts': config(`webServer: { command: '${command}', port: ${port} }`),
    'server.cjs': `require('http').createServer((_, response) => response.end(String(${rule}))).listen(${port}, '127.0.0.1')`,
    'unmoved.cjs': `require('child_process').fork('server.cjs', { env: {} })`,
    'a.spec.ts': `test('books', async ({ request }) => expect(await (await request.get('/')).json()).toBe(${rule}));`,
  });
  expect((await project.burn({ stress: ['clock'], repeatEach: 1 })).tests).toMatchObject([{ verdict }]);
});
