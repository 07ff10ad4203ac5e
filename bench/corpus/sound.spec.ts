import { expect, test } from '@playwright/test';
import { get } from './support.js';

const email = `${Math.random()}@example.com`;

test('a mocked catalogue is shown', { tag: '@notReproduced' }, async ({ page }) => {
  await page.route('**/api/products', (route) => route.fulfill({ json: ['Bowl'] }));
  await page.goto('/products');
  await expect(page.getByRole('listitem')).toHaveText(['Bowl']);
});

test('the feed loads page after page', { tag: '@notReproduced' }, async ({ page }) => {
  await page.goto('/feed');
  await expect(page.getByRole('status')).toHaveText('3');
});

test('sorting ends', { tag: '@notReproduced' }, async ({ page }) => {
  await page.goto('/table');
  await page.getByRole('button').click();
  await expect(page.getByRole('status')).toHaveText('sorted');
});

test('a new address signs up once', { tag: '@notReproduced' }, async ({ request }) => {
  await request.post(`/api/store/${email}`);
  expect(await get(request, email)).toBe(1);
});
