import { expect } from 'playwright-kiln/test';
import { openCartWith, test } from '../support/shop.js';

test('checkout survives a failed first try', async ({ ctx, network }) => {
  const cart = await openCartWith(ctx, 'Mug');
  await network.failFirst(/checkOut/, 1, { status: 503 });
  await cart.checkOut();
  await expect(cart.status).toContainText('Please try again');
  await cart.checkOut();
  await expect(cart.status).toContainText('is on its way');
  await expect(cart.items).toHaveCount(0);
});

test('a coupon lowers the total', async ({ ctx }) => {
  const cart = await openCartWith(ctx, 'Mug');
  await cart.applyCoupon('FIRED10');
  // The race: this sleeps and reads once, where it should wait. `kiln races --fix` would mend it.
  await ctx.page.waitForTimeout(300);
  expect(await cart.total.textContent()).toBe('€18.00');
});
