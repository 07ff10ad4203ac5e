import type { APIRequestContext, Page } from '@playwright/test';
import {
  type BagOf,
  test as base,
  type GraphqlClient,
  graphqlClient,
  lazy,
  uniqueEmail,
  withBag,
  withLogin,
} from 'playwright-kiln/test';
import { CartPage } from './cart-page.js';
import { CREATE_CART, DELETE_CART, SIGN_IN } from './operations.js';

/** An ordinary function, so a script can build the same bag with `openBag`. */
export function shopBag({ page, request }: { page: Page; request: APIRequestContext }): {
  page: Page;
  api: GraphqlClient;
  cart: () => CartPage;
} {
  return { page, api: graphqlClient(request), cart: lazy(() => new CartPage(page)) };
}

/** Each worker signs in once, over HTTP, as a customer of its own. */
const signedIn = withLogin(base, 'customer', ({ request }) =>
  graphqlClient(request).query(SIGN_IN, { email: uniqueEmail(), password: 'stoneware' }),
);

export const test = withBag(signedIn, shopBag);

/** A flow: a function of the bag, which cleans up after itself. */
export async function openCartWith(ctx: BagOf<typeof shopBag>, ...products: string[]): Promise<CartPage> {
  const { id } = (await ctx.api.query(CREATE_CART, { products })).createCart;
  ctx.defer(() => ctx.api.query(DELETE_CART, { id }));
  await ctx.page.goto(`/?cart=${id}`);
  return ctx.cart();
}
