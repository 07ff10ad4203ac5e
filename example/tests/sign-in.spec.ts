import { expect, uniqueEmail } from 'playwright-kiln/test';
import { SIGN_IN } from '../support/operations.js';
import { openCartWith, test } from '../support/shop.js';

test('signing in brings the cart back', async ({ ctx }) => {
  await ctx.page.context().clearCookies();
  const cart = await openCartWith(ctx, 'Mug', 'Vase');
  await cart.signIn(uniqueEmail(), 'stoneware');
  await expect(cart.items).toHaveText(['Mug', 'Vase']);
});

test('a wrong password is refused', async ({ graphql }) => {
  const { errors } = await graphql.reply(SIGN_IN, { email: uniqueEmail(), password: 'porcelain' });
  expect(errors).toMatchObject([{ extensions: { code: 'BAD_CREDENTIALS' } }]);
});
