// `playwright-kiln/test`. Every worker loads this, so anything heavy is imported where it is first used.
import {
  test as base,
  type PlaywrightTestArgs,
  type PlaywrightTestOptions,
  type PlaywrightWorkerArgs,
  type PlaywrightWorkerOptions,
  type TestType,
} from '@playwright/test';
import { perWorkerFixture } from './bags/per-worker.js';
import { type BrowserFixtures, type BrowserOptions, browserFixtures } from './kit/browser-fixtures.js';
import { type GraphqlClient, graphqlClient } from './kit/graphql.js';
import { type WorkspaceFixtures, type WorkspaceOptions, workspaceFixtures } from './kit/workspace.js';

export { expect } from '@playwright/test';
export { type Bag, type BagOf, lazy, openBag } from './bags/bag.js';
export type { Defer } from './bags/clean-ups.js';
export { perWorker } from './bags/per-worker.js';
export { defineRunBag, runBag } from './bags/run-bag.js';
export { uniqueEmail, uniqueId } from './bags/unique.js';
export { withBag } from './bags/with-bag.js';
export { type LoginTools, withLogin } from './bags/with-login.js';
export type { BrowserFixtures, BrowserOptions } from './kit/browser-fixtures.js';
export type { CommandOptions, CommandResult, RunningCommand } from './kit/command.js';
export type { ConsoleEntry, ConsoleGuard } from './kit/console-guard.js';
export type { Edits } from './kit/edit.js';
export {
  type GraphqlClient,
  type GraphqlDocument,
  GraphqlError,
  type GraphqlOptions,
  type GraphqlReply,
  graphqlClient,
} from './kit/graphql.js';
export type { Fault, FaultOptions, Network } from './kit/network.js';
export type { WorkspaceFixtures, WorkspaceOptions } from './kit/workspace.js';
export { freePort } from './kit/workspace.js';

export interface GraphqlFixtures {
  /** Relative to `baseURL`. Default: `/graphql`. */
  graphqlUrl: string;
  /** A client over the `request` fixture. For the page's cookies, use `graphqlClient(page)`. */
  graphql: GraphqlClient;
}

/** What the kit adds to `use`: `defineConfig<KitOptions>({ ... })`. */
export type KitOptions = WorkspaceOptions & BrowserOptions & Pick<GraphqlFixtures, 'graphqlUrl'>;

/** Playwright's `test` with the kit. A fixture costs nothing in a test that does not name it. */
export const test: TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & KitOptions & WorkspaceFixtures & BrowserFixtures & GraphqlFixtures,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions
> = base
  .extend<object, { _kilnPerWorker: undefined }>(perWorkerFixture)
  .extend<WorkspaceOptions & WorkspaceFixtures>(workspaceFixtures)
  .extend<BrowserOptions & BrowserFixtures & { _kilnFaulted: Set<string> }>(browserFixtures)
  .extend<GraphqlFixtures>({
    graphqlUrl: ['/graphql', { option: true }],
    graphql: ({ request, graphqlUrl }, use) => use(graphqlClient(request, { url: graphqlUrl })),
  });
