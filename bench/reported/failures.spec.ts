// Each test begins with one race, which is not why it fails in CI. That cause is its tag. A test with no tag does the harm.
import { expect, test } from '@playwright/test';
import { defaultOrder, get, put, timeoutFor } from '../corpus/support.js';
import { openShop } from './open-shop.js';

test.beforeEach(({ page }) => openShop(page));

test('shipping: an order can be express', () => {
  expect(Object.assign(defaultOrder, { express: true })).toMatchObject({ express: true });
});

test('shipping: it is standard by default', { tag: '@order' }, () => {
  expect(defaultOrder.express).toBe(false);
});

test('banner: it can announce a sale', async ({ request }) => {
  await put(request, 'banner', 'Sale');
});

test('banner: it welcomes a visitor', { tag: '@order' }, async ({ page }) => {
  await page.goto('/banner#banner');
  await expect(page.getByRole('heading')).toHaveText('Welcome');
});

test('payments: they can be paused', async ({ page, request }) => {
  await put(request, 'payments', 'Paused');
  await page.waitForTimeout(1000);
  await put(request, 'payments', null);
});

test('payments: they are open', { tag: '@parallelism' }, async ({ page, request }) => {
  await page.waitForTimeout(300);
  expect(await get(request, 'payments')).toBe(null);
});

test('currency: the total is in euros', { tag: '@race' }, async ({ page }) => {
  await page.goto('/total');
  await expect(page.getByRole('status')).toHaveText('€20');
});

test('search: it follows the typing', { tag: '@race' }, async ({ page }) => {
  await page.setContent('<input oninput="setTimeout(() => (document.title = this.value), 20)">');
  await page.getByRole('textbox').fill('mug');
  await page.waitForTimeout(200);
  expect(await page.title()).toBe('mug');
});

test('sum: the total is shown', { tag: '@slow' }, async ({ page }) => {
  await page.goto('/total');
  await expect(page.getByRole('status')).toContainText('20');
});

test('menu: it opens', { tag: '@cpu' }, async ({ page }) => {
  await page.goto('/menu');
  await page.waitForTimeout(300);
  await page.getByRole('button').click();
  await expect(page.getByRole('navigation')).toBeVisible();
});

test('renewal: it is due next month', { tag: '@clock' }, () => {
  const [today, due] = [new Date(), new Date()];
  due.setMonth(today.getMonth() + 1);
  expect(due.getMonth()).toBe((today.getMonth() + 1) % 12);
});

test('delivery: in an hour is today', { tag: '@clock' }, () => {
  expect(new Date(Date.now() + 3_600_000).getDate()).toBe(new Date().getDate());
});

test('session: it lasts half an hour', { tag: '@environment' }, () => {
  expect(timeoutFor()).toBe(30);
});

test('quantity: any can be ordered', { tag: '@random' }, async ({ request }, { testId }) => {
  const quantity = Math.floor(Math.random() * 3);
  await put(request, testId, quantity || null);
  expect(await get(request, testId)).toBe(quantity);
});

test('cache: it is warm', { tag: '@coldStart' }, async ({ request }) => {
  const response = await request.post('/api/store/visits');
  expect(await response.json()).toBeGreaterThan(1);
});
