import { expect, test } from '@playwright/test';

test('a customer signs in', async ({ page }) => {
  await page.goto('/');
  await page.getByLabel('E-mail').fill('customer@example.com');
  await page.getByLabel('Password').fill('stoneware');
  await page.getByRole('button', { name: 'Sign in' }).click();
  await expect(page.getByRole('heading', { name: 'Cart' })).toBeVisible();
});

test('a wrong password is refused', async ({ request }) => {
  const response = await request.post('/api/sign-in', {
    form: { email: 'customer@example.com', password: 'porcelain' },
  });
  expect(await response.json()).toMatchObject({ message: 'Wrong e-mail or password.' });
});
