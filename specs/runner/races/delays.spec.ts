// What a delay does inside a real browser. Each test measures its own, so these need one run where a search needs twenty.
import { expect, test } from 'vitest';
import { api, config, makeProject } from '../../support/project.js';

const DELAY_MS = 400;
const PAGE_KINDS = ['timer', 'idle', 'frame', 'animation', 'rendering', 'message', 'event'];

async function reproduceLate(late, body, settings = '') {
  const project = makeProject({
    'playwright.config.ts': config(`use: { baseURL: 'http://127.0.0.1:59999' }, ${settings}`),
    'a.spec.ts': `test('a', async ({ page, context, browser }) => {
      await context.route('**/*', (route) => route.fulfill({ contentType: 'text/html', body: '<button>Go</button><input>' }));
      await page.goto('/');
      ${body}
    });`,
  });
  const result = await api.reproduce({
    cwd: project.cwd,
    files: ['a.spec.ts'],
    late,
    delayMs: DELAY_MS,
    repeatEach: 1,
  });
  return {
    project,
    result,
    errors: result.tests.flatMap(({ failureGroups }) => failureGroups.map(({ error }) => error)),
  };
}

async function runLate(late, body, settings) {
  const { project, result, errors } = await reproduceLate(late, body, settings);
  expect(errors).toEqual([]);
  expect(result).toMatchObject({ status: 'passed', errors: [] });
  return project.notes('seen')[0];
}

test("every kind of the page's work is late, in frames, popups and a test's own contexts too", async () => {
  const times = await runLate(
    [...PAGE_KINDS, 'request'],
    `const times = {};
    const time = async (name, where, start) => {
      const began = Date.now();
      await where.evaluate('new Promise(' + start + ')');
      times[name] = Date.now() - began;
    };
    const timer = (done) => setTimeout(done);
    await time('timer', page, timer);
    await time('idle', page, (done) => requestIdleCallback(done, { timeout: 20 }));
    await time('frame', page, (done) => requestAnimationFrame(done));
    await time('animation', page, (done) => { document.body.animate({ opacity: 0 }, 200).onfinish = () => done(); });
    await time('observer', page, (done) => new ResizeObserver(() => done()).observe(document.body));
    await time('autofocus', page, (done) => { document.body.innerHTML = '<input autofocus>'; document.body.firstChild.onfocus = () => done(); });
    await time('message', page, (done) => { new Worker(URL.createObjectURL(new Blob(['postMessage(1)']))).onmessage = () => done(); });
    await time('event', page, (done) => { onhashchange = () => done(); location.hash = 'a'; });
    await time('rejection', page, (done) => { onunhandledrejection = () => done(); Promise.reject(new Error('late')); });
    await time('routed request', page, (done) => fetch('/a').then(() => done()));
    await page.setContent('<iframe srcdoc="inner"></iframe>');
    await time('after setContent', page, (done) => { addEventListener('hashchange', () => done()); location.hash = 'b'; });
    await time('frame of a page', page.frames()[1], timer);
    const [popup] = await Promise.all([page.waitForEvent('popup'), page.evaluate(() => void open('/popup'))]);
    await time('popup', popup, timer);
    await time('own context', await browser.newPage(), timer);
    note('seen', times);`,
  );
  expect(Object.keys(times)).toHaveLength(14);
  expect(Object.keys(times).filter((name) => times[name] < DELAY_MS - 10)).toEqual([]);
});

test('the orders that the platform promises are kept', async () => {
  await runLate(
    PAGE_KINDS,
    `const orderOf = (start) => page.evaluate('new Promise((done) => { const log = []; (' + start + ')((x) => log.push(x), () => done(log.join(""))); })');
    expect(await orderOf((log, end) => {
      setTimeout(() => { log('b'); clearTimeout(doomed); Promise.resolve().then(() => log('c')); }, 10);
      const doomed = setTimeout(log, 15, 'x');
      for (const letter of 'defg') setTimeout(log, 20, letter);
      setTimeout(end, 20);
      queueMicrotask(() => log('a'));
    })).toBe('abcdefg');
    expect(await orderOf((log, end) => {
      requestAnimationFrame(() => { log('a'); cancelAnimationFrame(doomed); setTimeout(end); });
      const doomed = requestAnimationFrame(() => log('x'));
      requestAnimationFrame(() => log('b'));
      new ResizeObserver(() => log('c')).observe(document.body);
    })).toBe('abc');
    expect(await orderOf((log, end) => {
      const worker = new Worker(URL.createObjectURL(new Blob(['for (const n of [1, 2, 3, 4, 5, 6]) postMessage(n)'])));
      worker.onmessage = ({ data }) => { log(data); if (data === 5) { worker.terminate(); setTimeout(end); } };
    })).toBe('12345');

    await page.evaluate(() => { window.log = ''; onclick = () => { log += 'c'; requestAnimationFrame(() => (log += 'f')); }; });
    await page.click('button');
    await page.click('button');
    expect(await page.evaluate('log')).toMatch(/^cfc/);

    await page.clock.install();
    await page.clock.pauseAt(Date.now() + 3_600_000);
    await page.evaluate(() => void setTimeout(() => (log = 'fired'), 100));
    await page.clock.runFor(100);
    expect(await page.evaluate('log')).toBe('fired');`,
  );
});

test("Kiln's time counts against no timeout, and a timeout still ends a wait", async () => {
  // Each wait is for 3.6 s of delays, and all of them take far longer than the test may.
  await runLate(
    ['request', 'afterAction', 'beforeRead'],
    `const chain = (name) => page.evaluate((name) => void (async () => {
      for (const step of 'abcdefghi') await fetch('/' + name + '/' + step);
      document.title = name;
    })(), name);
    await chain('one');
    await expect(page).toHaveTitle('one', { timeout: 2500 });
    await chain('two');
    await expect.poll(() => page.title(), { timeout: 2500, intervals: [20] }).toBe('two');
    await Promise.all([page.waitForResponse('**/three/i', { timeout: 2500 }), chain('three')]);
    await expect(page.locator('h1').waitFor({ timeout: 50 })).rejects.toThrow('Timeout 50ms exceeded');`,
    'timeout: 12_000',
  );
});

// In Playwright 1.56, an assertion that is cut short answers as one that has ended, so a pause would follow it.
test('a paused test that times out still says where it was waiting', async () => {
  const body = `test.setTimeout(4000); await expect(page.locator('h1')).toBeVisible({ timeout: 60_000 });`;
  const { errors } = await reproduceLate(['afterAction'], body);
  expect(errors).toMatchObject([{ message: expect.stringContaining('toBeVisible'), location: { file: 'a.spec.ts' } }]);
});

test('a paused test still makes its calls in order, and types all its keys', async () => {
  const gapMs = await runLate(
    ['beforeRead', 'insideAction'],
    `await page.evaluate(() => { window.times = []; oninput = () => times.push(Date.now()); });
    const [before] = await Promise.all([page.evaluate('times.length'), page.locator('input').pressSequentially('aé😀')]);
    expect(before).toBe(0);
    await expect(page.locator('input')).toHaveValue('aé😀');
    note('seen', await page.evaluate('times[2] - times[1]'));`,
  );
  expect(gapMs).toBeGreaterThanOrEqual(DELAY_MS - 10);
});

test('a slow network uses up no timeout of the config, but does break a shorter one that is written into a call', async () => {
  const project = makeProject({
    'playwright.config.ts': config(`expect: { timeout: 2500 }, use: { baseURL: 'http://127.0.0.1:59999' }`),
    'a.spec.ts': `for (const timeout of [undefined, 2000]) test('waits for ' + timeout, async ({ page }) => {
      await page.route('**/*', (route) => route.fulfill({ contentType: 'text/html', body: '' }));
      await page.goto('/');
      await page.evaluate(() => void fetch('/a').then(() => (document.title = 'done')));
      await expect(page).toHaveTitle('done', { timeout });
    });`,
  });
  const options = { cwd: project.cwd, files: ['a.spec.ts'], delay: ['GET /a'], delayMs: 3000, repeatEach: 1 };
  expect((await api.reproduce(options)).tests).toMatchObject([{ runs: 1, failures: 0 }, { failures: 1 }]);
});

test('an answer is late however it comes', async () => {
  const times = await runLate(
    ['request', 'message', 'timer'],
    `const times = {};
    const time = async (name, start) => {
      const began = Date.now();
      await page.evaluate('new Promise(' + start + ')');
      times[name] = Date.now() - began;
    };
    await time('port', (done) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => done();
      new Worker(URL.createObjectURL(new Blob(['onmessage = (e) => e.ports[0].postMessage(1)']))).postMessage(0, [port2]);
    });
    await page.evaluate(async () => {
      window.sleep = () => new Promise((done) => setTimeout(done));
      for (let n = 0; n < 3; n++) await sleep();
    });
    await time('fourth use of a helper', (done) => sleep().then(done));

    const server = require('http').createServer(({ url }, response) => response
      .writeHead(200, { 'content-type': url === '/sw.js' ? 'text/javascript' : 'text/html' })
      .end(url === '/sw.js' ? 'onactivate = () => clients.claim(); onfetch = (e) => e.respondWith(new Response("mock"));' : ''));
    await new Promise((done) => server.listen(0, '127.0.0.1', done).unref());
    await context.unrouteAll();
    await page.routeWebSocket(/chat/, (socket) => socket.send('hello'));
    await page.goto('http://127.0.0.1:' + server.address().port);
    await time('after unrouteAll', (done) => fetch('/a').then(() => done()));
    await time('routed socket', (done) => { new WebSocket('ws://' + location.host + '/chat').onmessage = () => done(); });
    await page.evaluate(() => new Promise((done) => {
      navigator.serviceWorker.oncontrollerchange = () => done();
      navigator.serviceWorker.register('/sw.js');
    }));
    await time('fetch from a service worker', (done) => fetch('/b').then(() => done()));
    await time('XHR from a service worker', (done) => {
      const request = Object.assign(new XMLHttpRequest(), { onload: () => done() });
      request.open('GET', '/c');
      request.send();
    });
    note('seen', times);`,
  );
  expect(Object.keys(times)).toHaveLength(6);
  expect(Object.keys(times).filter((name) => times[name] < DELAY_MS - 10)).toEqual([]);
});

test('a page sees no sign of a hold but the time', async () => {
  await runLate(
    PAGE_KINDS,
    `// zone.js copies what a loop over an observer finds.
    expect(await page.evaluate(() => {
      const names = [];
      for (const name in new IntersectionObserver(() => {})) names.push(name);
      return names;
    })).toContain('observe');
    expect(await page.evaluate(() => {
      const [ended, turned] = [1, 2].map(() => document.body.animate({ opacity: 0 }, 60_000));
      return new Promise((done) => requestAnimationFrame(() => {
        ended.finish();
        turned.reverse();
        turned.ready.then(() => done([ended.playState, turned.playbackRate]));
      }));
    })).toEqual(['finished', -1]);

    const server = require('http').createServer().on('upgrade', ({ headers }, socket) => {
      const key = require('crypto').createHash('sha1').update(headers['sec-websocket-key'] + '258EAFA5-E914-47DA-95CA-C5AB0DC85B11');
      const head = ['HTTP/1.1 101 OK', 'Upgrade: websocket', 'Connection: Upgrade', 'Sec-WebSocket-Accept: ' + key.digest('base64')];
      socket.on('error', () => {}).write(head.join('\\r\\n') + '\\r\\n\\r\\n');
      // A message, and then the frame that closes.
      socket.end(Buffer.from([0x81, 1, 97, 0x88, 0]));
    });
    server.on('request', (_, response) => response.end());
    await new Promise((done) => server.listen(0, '127.0.0.1', done).unref());
    await context.unrouteAll();
    await page.goto('http://127.0.0.1:' + server.address().port);
    expect(await page.evaluate(() => new Promise((done) => {
      const [socket, states] = [new WebSocket('ws://' + location.host), []];
      socket.onmessage = () => states.push(socket.readyState);
      socket.onclose = () => done([...states, socket.readyState]);
    }))).toEqual([1, 3]);`,
  );
});

test("an error inside `page.evaluate` is at the test's line", async () => {
  const { errors } = await reproduceLate(['timer'], `await page.evaluate(() => { throw new Error('in the page'); });`);
  expect(errors).toMatchObject([{ location: { file: 'a.spec.ts', line: 4 } }]);
});
