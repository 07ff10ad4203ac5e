import { test } from '@playwright/test';
import { type SoundCase, urlOf } from './case';
import { PAGE_CASES } from './page-cases';
import { REQUEST_CASES } from './request-cases';
import { SOUND_CASES } from './sound-cases';
import { TEST_CASES } from './test-cases';

function declare({ title, tag, html, body, timeout }: SoundCase & { tag: string }): void {
  test(title, { tag }, async ({ page }) => {
    if (timeout) test.setTimeout(timeout);
    await page.goto(urlOf('/', html));
    await body(page);
  });
}

const races = [...REQUEST_CASES, ...PAGE_CASES, ...TEST_CASES];
const all = [
  ...races.flatMap(({ title, html, racy, mended }) => [
    { title, tag: '@racy', html, body: racy },
    { title: `mended: ${title}`, tag: '@sound', html, body: mended },
  ]),
  ...SOUND_CASES.map((each) => ({ ...each, tag: '@sound' })),
];
const sign = { 'races first': 1, 'races last': -1 }[process.env.CORPUS_ORDER ?? ''] ?? 0;
for (const each of all.sort((a, b) => sign * a.tag.localeCompare(b.tag))) declare(each);
