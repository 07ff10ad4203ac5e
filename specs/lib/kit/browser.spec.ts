import { beforeAll, expect, test } from 'vitest';
import { byTitle, errorsOf, makeFolder, makeProject, stagedFiles } from '../../support/project.js';

let project;
let result;
const attached = (title, name) =>
  atob(byTitle(result, 'attempts')[title][0].attachments.find((each) => each.name === name).body);

beforeAll(async () => {
  project = makeProject({
    ...(await stagedFiles('projects: undefined, workers: 2, fullyParallel: true')),
    'a.spec.ts': `
      import { expect, test } from 'playwright-kiln/test';
      test.use({ consoleGuard: { failOnErrors: true, failOnWarnings: [/deprecated/], allow: ['known bug', { url: '/vendor.js' }] } });
      const get = (page, url) => page.evaluate((url) => fetch(url, { mode: 'no-cors' }).then((response) => response.status, () => 'dropped'), url);
      const script = async (page, url, body) => { await page.route(url, (route) => route.fulfill({ body })); await page.addScriptTag({ url }); };

      test('allowed', async ({ page, consoleLog }) => {
        await page.goto('/');
        await script(page, '/vendor.js', 'console.error("theirs")');
        await script(page, '/app.js', '\\nconsole.error("a known bug"); console.warn("slow")');
        await expect.poll(() => consoleLog).toMatchObject([{ text: 'theirs' }, { type: 'error', url: expect.stringContaining('/app.js'), line: 2 }, { type: 'warning' }]);
      });
      test('caught', async ({ page, consoleLog }) => {
        await page.goto('/');
        const [popup] = await Promise.all([page.waitForEvent('popup'), page.evaluate(() => void open('/popup'))]);
        await popup.waitForLoadState();
        await script(popup, '/app.js', 'console.log("hello"); console.warn("deprecated"); throw new Error("in popup")');
        await expect.poll(() => consoleLog.length).toBe(3);
      });
      test('faults', async ({ page, network }) => {
        await page.goto('/');
        await network.fail('/error');
        const twice = await network.failFirst('/twice', 2, { status: 503 });
        await network.abort('/drop', { afterMs: 10 });
        await network.delay('/late', 200);
        await network.stubHosts(['tracker.localhost']);
        await network.fail('/never', { optional: true });
        const statuses = [];
        for (const url of ['/error', '/twice', '/twice', '/twice', '/drop']) statuses.push(await get(page, url));
        expect([statuses, twice.matched]).toEqual([[500, 503, 503, 200, 'dropped'], 2]);
        expect(await get(page, 'http://a.tracker.localhost:' + new URL(page.url()).port + '/die')).toBe(0);
        const start = performance.now();
        expect([await get(page, '/late'), performance.now() - start > 190]).toEqual([200, true]);
        expect([await network.offline(() => get(page, '/a')), await get(page, '/a')]).toEqual(['dropped', 200]);
      });
      test('unmatched', async ({ page, network }) => {
        await page.goto('/');
        await network.fail('/tpyo');
        await network.fail('/error?*');
        const hung = await network.hang('/hang');
        await get(page, '/error?key=abc');
        get(page, '/hang').catch(() => {});
        await expect.poll(() => hung.matched).toBe(1);
      });
      test('api only', async ({ request, consoleLog }) => expect(await request.get('/')).toBeOK());`,
  });
  result = await project.run();
});

test('the console guard fails on what it is told to, in popups too, and attaches the log', () => {
  expect(errorsOf(result).allowed).toBe('');
  expect(errorsOf(result).caught).toMatch(
    /caught this.*\n\[warning\] deprecated .*\n\[uncaught\] in popup \(http:.*\/app.js:1\)$/,
  );
  expect(attached('caught', 'console')).toContain('[log] hello');
});

test('each fault does what it says, and does not trip the guard', () => {
  expect(errorsOf(result).faults).toBe('');
});

test('a fault that never matched fails the test, with a log of failed and open requests', () => {
  expect(errorsOf(result).unmatched).toMatch(/^Error: No request matched network.fail\("\/tpyo"\)\./);
  expect(attached('unmatched', 'network')).toMatch(
    /GET .*\/error\?key=\*\*\* answered 500[\s\S]*GET .*\/hang had no answer/,
  );
});

test('the kit starts no browser for a test that uses none', async () => {
  const env = { PLAYWRIGHT_BROWSERS_PATH: makeFolder(), KILN_BROWSER_PATH: '/no/browser' };
  expect((await project.run({ grep: 'api only', env })).counts.passed).toBe(1);
});
