// A test's tag is its cause, by construction. Sound tests may still harm others.
import { expect, test } from '@playwright/test';
import { defaultOrder, get, put } from './support.js';

test('an order can be express', { tag: '@notReproduced' }, async ({ request }) => {
  const order = Object.assign(defaultOrder, { express: true });
  await put(request, 'express-order', order);
  expect(await get(request, 'express-order')).toMatchObject({ express: true });
});

test('the banner can announce a sale', { tag: '@notReproduced' }, async ({ page, request }) => {
  await put(request, 'banner', 'Sale');
  await page.goto('/banner#banner');
  await expect(page.getByRole('heading')).toHaveText('Sale');
});

test('payments can be paused', { tag: '@notReproduced' }, async ({ page, request }) => {
  await put(request, 'payments', 'Paused');
  await page.goto('/products');
  await expect(page.getByRole('listitem')).toHaveCount(3);
  await put(request, 'payments', null);
});
