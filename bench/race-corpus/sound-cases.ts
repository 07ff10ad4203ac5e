// Each leans on an order that the platform or Playwright promises, or on a timeout that only Kiln's own time could break.
import { expect, type Page } from '@playwright/test';
import { type Body, pageWith, type SoundCase, urlOf } from './case';

const shows =
  (text: string, timeout?: number): Body =>
  async (page) => {
    await page.locator('#go').click();
    await expect(page.locator('#out')).toHaveText(text, { timeout });
  };
const outOf = (page: Page): Promise<string | null> => page.locator('#out').textContent();

export const SOUND_CASES: SoundCase[] = [
  {
    title: 'microtasks come before timers, and between them',
    html: pageWith(
      `setTimeout(() => { add('a'); Promise.resolve().then(() => add('b')); });\nsetTimeout(() => add('c'));\nqueueMicrotask(() => add('first'));`,
    ),
    body: shows('first,a,b,c'),
  },
  {
    title: 'a 10 ms timer comes before a 20 ms one',
    html: pageWith(`setTimeout(add, 10, 'early');\nsetTimeout(add, 20, 'late');`),
    body: shows('early,late'),
  },
  {
    title: 'a cleared timer never fires',
    html: pageWith(
      `setTimeout(() => clearTimeout(doomed), 10);\nconst doomed = setTimeout(add, 20, 'fired');\nsetTimeout(add, 30, 'end');`,
    ),
    body: shows('end'),
  },
  {
    title: 'a cancelled frame never fires',
    html: pageWith(
      `requestAnimationFrame(() => cancelAnimationFrame(doomed));\nconst doomed = requestAnimationFrame(() => add('fired'));\nrequestAnimationFrame(() => add('end'));`,
    ),
    body: shows('end'),
  },
  {
    title: 'the callbacks and observers of one frame run together',
    html: pageWith(
      `requestAnimationFrame(() => add('a'));\nrequestAnimationFrame(() => add('b'));\nnew ResizeObserver(() => add('c')).observe(go);`,
    ),
    body: async (page) => {
      await page.locator('#go').click();
      await expect(page.locator('#out')).toContainText('a');
      expect(await outOf(page)).toBe('a,b,c');
    },
  },
  {
    title: 'a click waits for a frame',
    html: pageWith(`add('click');\nrequestAnimationFrame(() => add('frame'));`),
    body: async (page) => {
      await page.locator('#go').click();
      await shows('click,frame,click,frame')(page);
    },
  },
  {
    title: "the test's own timer and frame come after the page's",
    html: pageWith(`setTimeout(() => { field.value = 'timer'; });\nrequestAnimationFrame(() => show('frame'));`),
    body: async (page) => {
      await page.locator('#go').click();
      await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(resolve)));
      expect(await outOf(page)).toBe('frame');
      await page.evaluate(() => new Promise((resolve) => setTimeout(resolve)));
      expect(await page.locator('#field').inputValue()).toBe('timer');
    },
  },
  {
    title: 'console and request events come before the call that caused them returns',
    html: pageWith(''),
    body: async (page) => {
      const heard: string[] = [];
      page.on('console', (message) => heard.push(message.text()));
      page.on('request', (request) => request.url().includes('/api/') && heard.push('request'));
      await page.evaluate(() => console.log('logged'));
      expect(heard).toEqual(['logged']);
      await page.evaluate(() => fetch('/api/ping').then(() => {}));
      expect(heard).toEqual(['logged', 'request']);
    },
  },
  {
    title: "a worker's messages stay in order",
    html: pageWith(
      `const worker = new Worker(URL.createObjectURL(new Blob(['for (let n = 1; n < 7; n++) postMessage(n)'])));\nworker.onmessage = ({ data }) => add(data);`,
    ),
    body: shows('1,2,3,4,5,6'),
  },
  {
    title: "a socket's messages come before its close",
    html: pageWith(`const socket = new WebSocket('ws://' + location.host);
socket.onopen = () => ['a', 'b', 'c', 'd'].forEach((text) => socket.send(text));
socket.onmessage = ({ data }) => { add(data); if (data === 'c') socket.close(); };
socket.onclose = () => add('closed');`),
    body: shows('a,b,c,closed'),
  },
  {
    title: "a stream's events stay in order",
    html: pageWith(
      `new EventSource('${urlOf('/stream', 'a,b,c,d,e')}').addEventListener('tick', ({ data }) => add(data));`,
    ),
    body: shows('a,b,c,d,e'),
  },
  {
    title: 'page.clock keeps control',
    html: pageWith(`setTimeout(add, 1000, 'timer');\nrequestAnimationFrame(() => add('frame'));`),
    body: async (page) => {
      await page.clock.install();
      await page.clock.pauseAt(Date.now() + 3_600_000);
      await page.locator('#go').click();
      await page.clock.runFor(999);
      expect(await outOf(page)).toBe('frame');
      await page.clock.runFor(1);
      expect(await outOf(page)).toBe('frame,timer');
    },
  },
  {
    title: 'a chain of timers fits its timeout',
    html: pageWith(
      `for (let n = 0; n < 30; n++) await new Promise((resolve) => setTimeout(resolve, 5));\nshow('done');`,
    ),
    body: shows('done', 1500),
  },
  {
    title: 'polling fits its timeout',
    html: pageWith(`for (let n = 0; n < 8; n++) await get('status');\nshow('done');`),
    body: async (page) => {
      await page.locator('#go').click();
      await expect.poll(() => outOf(page), { timeout: 1500, intervals: [50] }).toBe('done');
    },
  },
  {
    title: 'a chain of requests fits the timeout of a wait',
    html: pageWith(`for (const name of ['a', 'b', 'c', 'd']) await get(name);`),
    body: async (page) => {
      const last = page.waitForResponse('**/api/d*', { timeout: 1500 });
      await page.locator('#go').click();
      await last;
    },
  },
  {
    title: 'a long test fits its timeout',
    html: pageWith('', '<script>field.oninput = () => show(field.value);</script>'),
    timeout: 6000,
    body: async (page) => {
      for (let n = 0; n < 8; n++) {
        await page.locator('#field').fill(`${n}`);
        await expect(page.locator('#out')).toHaveText(`${n}`);
      }
    },
  },
  {
    title: 'a page that never rests',
    html: pageWith(
      `show('done');`,
      `<script>setInterval(() => get('beat'), 100);\n(function draw() { requestAnimationFrame(draw); })();</script>`,
    ),
    body: shows('done'),
  },
  {
    title: 'a response that the test holds back',
    html: pageWith(`show('saving'); show(await get('saved'));`),
    body: async (page) => {
      let answer = (): void => {};
      const looked = new Promise<void>((resolve) => {
        answer = resolve;
      });
      await page.route('**/api/saved*', (route) => looked.then(() => route.fallback()));
      await shows('saving')(page);
      answer();
      await expect(page.locator('#out')).toHaveText('saved');
    },
  },
];
