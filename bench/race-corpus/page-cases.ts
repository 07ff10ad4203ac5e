import { expect, type Page } from '@playwright/test';
import { NAP_MS, pageWith, type RaceCase, urlOf } from './case';
import { SLEEPS_THEN_READS, TYPES_WHERE_FOCUS_IS } from './common-bodies';

const TIMER_PAGE = pageWith(`setTimeout(() => {}, 5);\nsetTimeout(() => show('done'), 20);`);

async function inPopup(page: Page, body: (page: Page) => Promise<void>): Promise<void> {
  const popup = page.waitForEvent('popup');
  await page.locator('a').click();
  await (await popup).waitForLoadState();
  await body(await popup);
}

export const PAGE_CASES: RaceCase[] = [
  { title: 'a timer', kinds: ['timer'], late: "show('done')", html: TIMER_PAGE, ...SLEEPS_THEN_READS },
  {
    title: 'a debounce',
    kinds: ['timer'],
    late: 'setTimeout(',
    html: pageWith(`clearTimeout(window.timer);\nwindow.timer = setTimeout(show, 50, 'done');`),
    ...SLEEPS_THEN_READS,
  },
  {
    title: 'a timer in a popup',
    kinds: ['timer'],
    late: "show('done')",
    lateHtml: TIMER_PAGE,
    html: `<a target="_blank" href="${urlOf('/popup', TIMER_PAGE)}">Open</a>`,
    racy: (page) => inPopup(page, SLEEPS_THEN_READS.racy),
    mended: (page) => inPopup(page, SLEEPS_THEN_READS.mended),
  },
  {
    title: 'an idle callback',
    kinds: ['idle'],
    late: 'requestIdleCallback',
    html: pageWith(`requestIdleCallback(() => show('done'), { timeout: 50 });`),
    ...SLEEPS_THEN_READS,
  },
  {
    title: 'focus that moves in a frame',
    kinds: ['frame'],
    late: 'field.focus()',
    html: pageWith('requestAnimationFrame(() => field.focus());'),
    ...TYPES_WHERE_FOCUS_IS,
  },
  {
    title: 'text that is drawn two frames later',
    kinds: ['frame'],
    late: 'requestAnimationFrame',
    html: pageWith(
      `await new Promise((resolve) => requestAnimationFrame(resolve));\nrequestAnimationFrame(() => show('done'));`,
    ),
    ...SLEEPS_THEN_READS,
  },
  {
    title: 'a transition',
    kinds: ['animation'],
    late: 'transition of opacity on output#out',
    html: pageWith(
      `out.ontransitionend = () => show('done'); out.style.opacity = 0.5;`,
      '<style>#out { transition: opacity 30ms }</style>',
    ),
    ...SLEEPS_THEN_READS,
  },
  {
    title: 'a keyframe animation, read by its style',
    kinds: ['animation'],
    late: 'animation dim',
    html: pageWith(
      `out.style.animation = 'dim 50ms forwards';`,
      '<style>@keyframes dim { to { opacity: 0.5 } }</style>',
    ),
    racy: async (page) => {
      await page.locator('#go').click();
      await page.waitForTimeout(NAP_MS);
      expect(await page.locator('#out').evaluate((out) => getComputedStyle(out).opacity)).toBe('0.5');
    },
    mended: async (page) => {
      await page.locator('#go').click();
      await expect(page.locator('#out')).toHaveCSS('opacity', '0.5');
    },
  },
  {
    title: 'autofocus',
    kinds: ['rendering'],
    late: 'autofocus of input#field',
    html: pageWith(`field.remove(); go.remove(); out.insertAdjacentHTML('afterend', '<input id="field" autofocus>');`),
    ...TYPES_WHERE_FOCUS_IS,
  },
  {
    title: 'a resize observer',
    kinds: ['rendering'],
    late: 'new ResizeObserver',
    html: pageWith(`new ResizeObserver(() => show('done')).observe(go);`),
    ...SLEEPS_THEN_READS,
  },
  {
    title: 'a scroll event',
    kinds: ['rendering'],
    late: 'scroll event',
    html: pageWith(`onscroll = () => show('done'); scrollTo(0, 10);`, '<div style="height: 200vh"></div>'),
    ...SLEEPS_THEN_READS,
  },
  {
    title: "a worker's message",
    kinds: ['message'],
    late: 'new Worker',
    html: pageWith(
      `worker.postMessage('done');`,
      `<script>const code = new Blob(['onmessage = ({ data }) => postMessage(data)']);
const worker = new Worker(URL.createObjectURL(code));
worker.onmessage = ({ data }) => show(data);</script>`,
    ),
    ...SLEEPS_THEN_READS,
  },
  {
    title: "a socket's message",
    kinds: ['message'],
    late: 'new WebSocket',
    html: pageWith(`const socket = new WebSocket('ws://' + location.host);
socket.onopen = () => socket.send('done');
socket.addEventListener('message', ({ data }) => show(data));`),
    ...SLEEPS_THEN_READS,
  },
  {
    title: 'an unhandled rejection',
    kinds: ['event'],
    late: 'unhandled rejection',
    html: pageWith(`throw new Error('Declined');`),
    racy: async (page) => {
      let message = '';
      page.on('pageerror', (error) => {
        message = error.message;
      });
      await page.locator('#go').click();
      await page.waitForTimeout(NAP_MS);
      expect(message).toBe('Declined');
    },
    mended: async (page) => {
      const error = page.waitForEvent('pageerror');
      await page.locator('#go').click();
      expect((await error).message).toBe('Declined');
    },
  },
  {
    title: 'a hashchange event',
    kinds: ['event'],
    late: 'hashchange',
    html: pageWith(`onhashchange = () => show('done'); location.hash = 'next';`),
    ...SLEEPS_THEN_READS,
  },
];
