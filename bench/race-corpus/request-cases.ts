import { expect, type Page } from '@playwright/test';
import { NAP_MS, pageWith, type RaceCase, urlOf } from './case';
import { SLEEPS_THEN_READS } from './common-bodies';

const kinds = ['request'];
const loadsLater = (code: string): string =>
  `<script>onload = () => document.head.append(Object.assign(document.createElement('script'), { src: '${urlOf('/later.js', code)}' }));</script>`;

const clicksOnceReady = async (page: Page): Promise<void> => {
  await expect(page.locator('[data-ready]')).toBeAttached();
  await SLEEPS_THEN_READS.mended(page);
};
const clicksAfterNap = async (page: Page): Promise<void> => {
  await page.waitForTimeout(NAP_MS);
  await SLEEPS_THEN_READS.mended(page);
};

export const REQUEST_CASES: RaceCase[] = [
  {
    title: 'a response',
    kinds,
    late: 'GET /api/done',
    html: pageWith(`show(await get('done'));`),
    ...SLEEPS_THEN_READS,
  },
  {
    title: 'one response among ten',
    kinds,
    late: 'GET /api/done',
    html: pageWith(`for (const name of 'abcdefghi') { if (name === 'e') get('done').then(show); get(name); }`),
    ...SLEEPS_THEN_READS,
  },
  {
    title: "a response that the test's route fulfils",
    kinds,
    late: 'GET /api/mocked',
    html: pageWith(`show(await get('mocked'));`),
    racy: async (page) => {
      await page.route('**/api/mocked*', (route) => route.fulfill({ body: 'done' }));
      await SLEEPS_THEN_READS.racy(page);
    },
    mended: async (page) => {
      await page.route('**/api/mocked*', (route) => route.fulfill({ body: 'done' }));
      await SLEEPS_THEN_READS.mended(page);
    },
  },
  {
    title: "a response that the test's route continues",
    kinds,
    late: 'GET /api/done',
    html: pageWith(`show(await get('done'));`),
    racy: async (page) => {
      await page.context().route('**/api/*', (route) => route.continue());
      await SLEEPS_THEN_READS.racy(page);
    },
    mended: async (page) => {
      await page.context().route('**/api/*', (route) => route.continue());
      await SLEEPS_THEN_READS.mended(page);
    },
  },
  {
    title: 'a script that is added after load',
    kinds,
    late: 'GET /later.js',
    html: pageWith('', loadsLater(`go.onclick = () => show('done'); go.dataset.ready = '';`)),
    racy: clicksAfterNap,
    mended: clicksOnceReady,
  },
  {
    title: 'a module that is imported after load',
    kinds,
    late: 'GET /module.js',
    html: pageWith(
      '',
      `<script>onload = () => import('${urlOf('/module.js', `go.onclick = () => show('done'); go.dataset.ready = '';`)}');</script>`,
    ),
    racy: clicksAfterNap,
    mended: clicksOnceReady,
  },
  {
    title: 'the first of two searches',
    kinds,
    late: 'GET /api/search',
    html: pageWith('', `<script>field.oninput = () => get('search', field.value).then(show);</script>`),
    racy: async (page) => {
      await page.locator('#field').fill('a');
      await page.locator('#field').fill('ab');
      await expect(page.locator('#out')).toHaveText('ab');
      await page.waitForTimeout(NAP_MS);
      await expect(page.locator('#out')).toHaveText('ab');
    },
    mended: async (page) => {
      for (const text of ['a', 'ab']) {
        await page.locator('#field').fill(text);
        await expect(page.locator('#out')).toHaveText(text);
      }
    },
  },
  {
    title: 'a list that comes after the item added to it',
    kinds,
    late: 'GET /api/list',
    html: pageWith(`add(await get('item'));`, `<script>get('list').then(add);</script>`),
    racy: async (page) => {
      await page.locator('#go').click();
      await expect(page.locator('#out')).toHaveText('list,item');
    },
    mended: async (page) => {
      await expect(page.locator('#out')).toHaveText('list');
      await page.locator('#go').click();
      await expect(page.locator('#out')).toHaveText('list,item');
    },
  },
];
