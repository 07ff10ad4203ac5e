// Checked by inference.spec.ts, and never run. No call here has a generic written by hand.
import type { TypedDocumentNode } from '@graphql-typed-document-node/core';
import { defineConfig, mergeTests, type Page, test as plain } from '@playwright/test';
import { runSuite } from 'playwright-kiln';
import { withQuarantine } from 'playwright-kiln/config';
import {
  type BagOf,
  type Defer,
  defineRunBag,
  lazy,
  openBag,
  perWorker,
  test,
  withBag,
  withLogin,
} from 'playwright-kiln/test';
import { expectTypeOf } from 'vitest';

declare const page: Page;
declare const own: ReturnType<typeof plain.extend<{ db: { size: number } }>>;
declare const ORDER: TypedDocumentNode<{ order: { total: number } }, { id: string }>;

const shop = async ({ page }: { page: Page }, _defer: Defer) => ({ page, title: lazy(() => page.title()) });
const flow = (ctx: BagOf<typeof shop>) => ctx.defer(() => ctx.page.close());

withBag(
  withLogin(test, 'user', ({ newPage }) => newPage()),
  shop,
)('a named builder', async ({ ctx, $, graphql }) => {
  expectTypeOf(ctx.title).returns.toEqualTypeOf<Promise<string>>();
  expectTypeOf((await $('ls')).stdout).toBeString();
  expectTypeOf(await graphql.query(ORDER, { id: '1' })).toEqualTypeOf<{ order: { total: number } }>();
  flow(ctx);
  // @ts-expect-error It is not in the bag.
  ctx.missing;
  // @ts-expect-error The document requires variables.
  await graphql.query(ORDER);
  // @ts-expect-error The id is a string.
  await graphql.query(ORDER, { id: 1 });
  await graphql.query('{ me }');
});

withBag(mergeTests(test, own), ({ db, cwd }) => ({ size: db.size, cwd }))('an inline builder', ({ ctx }) => {
  expectTypeOf(ctx.size).toBeNumber();
  expectTypeOf(ctx.cwd).toBeString();
});

// @ts-expect-error This `test` has no such fixture.
withBag(plain, ({ db }) => ({ db }));

flow(await openBag(shop, { page }));
// @ts-expect-error The builder needs a page.
await openBag(shop, {});

expectTypeOf(await perWorker(async () => 7)()).toBeNumber();

const seed = defineRunBag(async () => ({ token: 'abc' }));
expectTypeOf(seed.read()).toEqualTypeOf<{ token: string }>();
await runSuite({ context: seed });
await runSuite({ context: (defer) => ({ cleans: expectTypeOf(defer).toEqualTypeOf<Defer>() }) });

export default withQuarantine(defineConfig({ retries: 1 }));
