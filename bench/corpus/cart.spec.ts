import { expect, test } from '@playwright/test';
import { defaultOrder, get, put, timeoutFor } from './support.js';

test('shipping is standard by default', { tag: '@order' }, async ({ request }) => {
  await put(request, 'plain-order', defaultOrder);
  expect(await get(request, 'plain-order')).toEqual({ quantity: 1, express: false });
});

test('the home page welcomes a visitor', { tag: '@order' }, async ({ page }) => {
  await page.goto('/banner#banner');
  await expect(page.getByRole('heading')).toHaveText('Welcome');
});

test('a wishlist can be made', { tag: '@notReproduced' }, async ({ request }) => {
  await put(request, 'wishlist', ['Mug']);
  expect(await get(request, 'wishlist')).toEqual(['Mug']);
});

test('the wishlist has its item', { tag: '@order' }, async ({ request }) => {
  expect(await get(request, 'wishlist')).toEqual(['Mug']);
});

test('the cart counts one item', { tag: '@parallelism' }, async ({ page, request }) => {
  await put(request, 'cart', 0);
  await page.goto('/products');
  await request.post('/api/store/cart');
  await expect(page.getByRole('listitem')).toHaveCount(3);
  expect(await get(request, 'cart')).toBe(1);
});

test('payments are open', { tag: '@parallelism' }, async ({ page }) => {
  await page.goto('/banner#payments');
  await expect(page.getByRole('heading')).toHaveText('Welcome');
});

test('a session lasts half an hour', { tag: '@environment' }, async ({ request }) => {
  await put(request, 'session', { minutes: timeoutFor() });
  expect(await get(request, 'session')).toEqual({ minutes: 30 });
});

test('any quantity can be ordered', { tag: '@random' }, async ({ request }, { testId }) => {
  const quantity = Math.floor(Math.random() * 6);
  await put(request, testId, quantity || null);
  expect(await get(request, testId)).toBe(quantity);
});

test('the best offer comes first', { tag: '@random' }, async ({ page }) => {
  const response = await page.goto('/api/offers');
  expect(await response?.json()).toEqual(['Mug', 'Vase']);
});

test('there are four products', { tag: '@broken' }, async ({ request }) => {
  expect(await (await request.get('/api/products')).json()).toHaveLength(4);
});
