import type { PlaywrightWorkerArgs, TestType } from '@playwright/test';
import { type Bag, type Builder, toBag } from './bag.js';
import { CleanUps, type Defer } from './clean-ups.js';
import { perWorkerFixture } from './per-worker.js';

interface Ingredients {
  inputs: object;
  defer: Defer;
}

/**
 * Gives a `test` the `ctx` fixture: a new bag for each test, made by `build` from the fixtures that it names.
 * @example const test = withBag(base, ({ page }) => ({ page, cart: lazy(() => new CartPage(page)) }));
 */
export function withBag<Test extends object, Worker extends object, Contents extends object>(
  test: TestType<Test, Worker>,
  build: Builder<NoInfer<Test & Worker>, Contents>,
): TestType<Test & { ctx: Bag<Contents> }, Worker>;
export function withBag(test: TestType<object, PlaywrightWorkerArgs>, build: Builder<object, object>): unknown {
  // Playwright tears down only a fixture whose set-up has finished. So the clean-ups live in one that is ready at once,
  // and still run when the builder times out.
  const ingredients = async (inputs: object, use: (value: Ingredients) => Promise<void>): Promise<void> => {
    const cleanUps = new CleanUps();
    await use({ inputs, defer: cleanUps.defer });
    await cleanUps.run();
  };
  // Playwright finds a fixture's dependencies in its source text.
  ingredients.toString = () => build.toString();

  return test.extend<{ _kilnBag: Ingredients; ctx: object }, { _kilnPerWorker: undefined }>({
    ...perWorkerFixture,
    _kilnBag: [ingredients, { box: true, title: 'ctx' }],
    ctx: async ({ _kilnBag }, use) => use(toBag(await build(_kilnBag.inputs, _kilnBag.defer), _kilnBag.defer)),
  });
}
