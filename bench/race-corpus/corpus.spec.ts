import { test } from '@playwright/test';
import { type Body, urlOf } from './case';
import { PAGE_CASES } from './page-cases';
import { REQUEST_CASES } from './request-cases';
import { SOUND_CASES } from './sound-cases';
import { TEST_CASES } from './test-cases';

function declare(title: string, tag: string, html: string, body: Body, timeout?: number): void {
  test(title, { tag }, async ({ page }) => {
    if (timeout) test.setTimeout(timeout);
    await page.goto(urlOf('/', html));
    await body(page);
  });
}

for (const { title, html, racy, mended } of [...REQUEST_CASES, ...PAGE_CASES, ...TEST_CASES]) {
  declare(title, '@racy', html, racy);
  declare(`mended: ${title}`, '@sound', html, mended);
}
for (const { title, html, body, timeout } of SOUND_CASES) declare(title, '@sound', html, body, timeout);
