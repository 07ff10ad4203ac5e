import { setTimeout as sleep } from 'node:timers/promises';
import { expect, type Page } from '@playwright/test';

const lateBy = (page: Page, url: string, ms: number): Promise<unknown> =>
  page.route(url, async (route) => {
    await sleep(ms);
    await route.continue();
  });

/** What CI's machine does on a bad day, by the name of the case. No diagnosis has `BAD_DAY` set. */
const BAD_DAYS: Record<string, (page: Page) => Promise<unknown>> = {
  currency: (page) => lateBy(page, '**/api/user', 600),
  sum: (page) => lateBy(page, '**/api/total', 3000),
  search: (page) => page.evaluate('{ const set = setTimeout; window.setTimeout = (run, ms) => set(run, ms + 400); }'),
  menu: async (page) => {
    const session = await page.context().newCDPSession(page);
    await session.send('Emulation.setCPUThrottlingRate', { rate: 8 });
  },
};

/** Has the race that every test shares. */
export async function openShop(page: Page): Promise<void> {
  await page.goto('/products');
  await page.waitForTimeout(400);
  expect(await page.getByRole('listitem').count()).toBe(3);
  await BAD_DAYS[process.env.BAD_DAY ?? '']?.(page);
}
