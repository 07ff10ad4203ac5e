import { expect, type Page } from '@playwright/test';
import { pageWith, type RaceCase } from './case';

async function stopTime(page: Page): Promise<void> {
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 3_600_000);
}

export const TEST_CASES: RaceCase[] = [
  {
    title: 'a response that is waited for after the click',
    kinds: ['afterAction'],
    late: 'click()',
    html: pageWith(`setTimeout(() => get('saved'), 250);`),
    racy: async (page) => {
      await page.locator('#go').click();
      await page.waitForResponse('**/api/saved*', { timeout: 3000 });
    },
    mended: async (page) => {
      const saved = page.waitForResponse('**/api/saved*', { timeout: 3000 });
      await page.locator('#go').click();
      await saved;
    },
  },
  {
    title: 'a second dialog whose handler comes after a sleep',
    kinds: ['afterAction'],
    late: 'await page.',
    html: pageWith(`confirm('First?'); setTimeout(() => show(confirm('Second?') ? 'done' : 'declined'), 300);`),
    racy: async (page) => {
      page.once('dialog', (dialog) => dialog.accept());
      await page.locator('#go').click();
      await page.waitForTimeout(20);
      page.once('dialog', (dialog) => dialog.accept());
      await expect(page.locator('#out')).toHaveText('done');
    },
    mended: async (page) => {
      page.on('dialog', (dialog) => dialog.accept());
      await page.locator('#go').click();
      await expect(page.locator('#out')).toHaveText('done');
    },
  },
  {
    title: 'a notice that is shown for 350 ms',
    kinds: ['beforeRead'],
    late: "toHaveText('saved')",
    html: pageWith(`show('saved'); setTimeout(show, 350, 'none');`),
    racy: async (page) => {
      await page.locator('#go').click();
      await expect(page.locator('#out')).toHaveText('saved');
    },
    mended: async (page) => {
      await stopTime(page);
      await page.locator('#go').click();
      await expect(page.locator('#out')).toHaveText('saved');
      await page.clock.runFor(350);
      await expect(page.locator('#out')).toHaveText('none');
    },
  },
  {
    title: 'a click that is not awaited, and a read of what has not happened yet',
    kinds: ['beforeRead'],
    late: 'textContent()',
    html: pageWith(`setTimeout(show, 300, 'done');`),
    racy: async (page) => {
      const clicked = page.locator('#go').click();
      await new Promise((resolve) => setTimeout(resolve, 100));
      expect(await page.locator('#out').textContent()).toBe('none');
      await clicked;
    },
    mended: async (page) => {
      await stopTime(page);
      await page.locator('#go').click();
      expect(await page.locator('#out').textContent()).toBe('none');
    },
  },
  {
    title: 'three letters and one debounced search',
    kinds: ['insideAction'],
    late: 'pressSequentially',
    html: pageWith(
      '',
      `<script>let timer; field.oninput = () => { clearTimeout(timer); timer = setTimeout(add, 250, field.value); };</script>`,
    ),
    racy: async (page) => {
      await page.locator('#field').pressSequentially('abc');
      await expect(page.locator('#out')).toHaveText('abc');
    },
    mended: async (page) => {
      await page.locator('#field').fill('abc');
      await expect(page.locator('#out')).toHaveText('abc');
    },
  },
  {
    title: 'keys that count as one edit only while they come quickly',
    kinds: ['insideAction'],
    late: 'keyboard.type',
    html: pageWith(
      '',
      `<script>let [last, edits] = [0, 0]; field.oninput = () => { if (Date.now() - last > 300) show(++edits); last = Date.now(); };</script>`,
    ),
    racy: async (page) => {
      await page.locator('#field').focus();
      await page.keyboard.type('hello');
      await expect(page.locator('#out')).toHaveText('1');
    },
    mended: async (page) => {
      await page.locator('#field').focus();
      await page.keyboard.insertText('hello');
      await expect(page.locator('#out')).toHaveText('1');
    },
  },
];
