// Every application in apps/ has the same page. Its one race is on the line that says PLANTED.
import { expect, test } from '@playwright/test';

test.beforeEach(async ({ page }) => {
  await page.goto('/');
  await expect(page.getByRole('listitem')).toHaveText(['apple', 'banana', 'cherry']);
});

test('a search filters the list', async ({ page }) => {
  await page.getByRole('searchbox').fill('an');
  await expect(page.getByRole('listitem')).toHaveText(['banana']);
});

test('the footer comes into view', async ({ page }) => {
  await page.getByRole('contentinfo').scrollIntoViewIfNeeded();
  await expect(page.getByRole('contentinfo')).toHaveText('seen');
});

test('saving shows in the end', async ({ page }) => {
  await page.getByRole('button').click();
  await expect(page.getByRole('status')).toHaveText('saved');
});

test('saving shows after a sleep', { tag: '@racy' }, async ({ page }) => {
  await page.getByRole('button').click();
  await page.waitForTimeout(350);
  expect(await page.getByRole('status').textContent()).toBe('saved');
});
