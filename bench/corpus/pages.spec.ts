import { randomUUID } from 'node:crypto';
import { expect, test } from '@playwright/test';

test('products are listed', { tag: '@race' }, async ({ page }) => {
  await page.goto('/products');
  await page.waitForTimeout(200);
  expect(await page.getByRole('listitem').count()).toBe(3);
});

test('the total is in euros', { tag: '@race' }, async ({ page }) => {
  await page.goto('/total');
  await expect(page.getByRole('status')).toHaveText('€20');
});

test('a note survives a reload', { tag: '@race' }, async ({ page }) => {
  await page.goto(`/note#${randomUUID()}`);
  await page.getByRole('button').click();
  await page.reload();
  await expect(page.getByRole('status')).toHaveText('saved');
});

test('the name can be changed', { tag: '@race' }, async ({ page }) => {
  await page.goto('/profile');
  await page.waitForTimeout(100);
  await page.getByLabel('Name').fill('Grace');
  await page.waitForLoadState('networkidle');
  await page.getByRole('button').click();
  await expect(page.getByRole('status')).toHaveText('Grace');
});

test('the menu opens', { tag: '@cpu' }, async ({ page }) => {
  await page.goto('/menu');
  await page.waitForTimeout(300);
  await page.getByRole('button').click();
  await expect(page.getByRole('navigation')).toBeVisible();
});

test('the table sorts', { tag: '@cpu' }, async ({ page }) => {
  await page.goto('/table');
  await page.getByRole('button').click();
  await expect(page.getByRole('status')).toHaveText('sorted', { timeout: 500 });
});

test('an order shows its date', { tag: '@environment' }, async ({ page }) => {
  await page.goto('/order');
  await expect(page.locator('time')).toHaveText('3/1/2026');
});

test('an order shows its amount', { tag: '@environment' }, async ({ page }) => {
  await page.goto('/order');
  await expect(page.getByRole('status')).toHaveText((1234.5).toLocaleString());
});

test('the menu is called Navigation', { tag: '@broken' }, async ({ page }) => {
  await page.goto('/menu');
  expect(await page.getByRole('button').textContent()).toBe('Navigation');
});
