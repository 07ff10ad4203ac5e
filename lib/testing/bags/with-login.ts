import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import type {
  APIRequestContext,
  Page,
  PlaywrightTestOptions,
  PlaywrightWorkerArgs,
  PlaywrightWorkerOptions,
  TestType,
} from '@playwright/test';
import { digest } from '../../text/digest.js';
import { CleanUps } from './clean-ups.js';

/** Sign in with one of `request` and `newPage`. The state of the page is kept if one was opened. */
export interface LoginTools {
  request: APIRequestContext;
  /** Starts a browser of its own, so that a login over HTTP needs none. */
  newPage(): Promise<Page>;
  /** Pick the account by this. No two running workers share it. */
  parallelIndex: number;
}

/**
 * Signs in once for each worker slot, and starts every test of this `test` with that `storageState`. A worker that
 * replaces another in its slot, in any lane, takes over its session. `name` tells one login from another.
 */
export function withLogin<Test extends { extend: unknown; use: unknown }>(
  test: Test,
  name: string,
  login: (tools: LoginTools) => unknown,
): Test;
export function withLogin(
  test: TestType<PlaywrightTestOptions, PlaywrightWorkerArgs & PlaywrightWorkerOptions>,
  name: string,
  login: (tools: LoginTools) => unknown,
): unknown {
  return test.extend({
    storageState: async (
      { playwright, browserName, connectOptions, baseURL, ignoreHTTPSErrors, extraHTTPHeaders, httpCredentials, proxy },
      use,
      { project, parallelIndex },
    ) => {
      // Playwright empties `outputDir` at the start of each run, so no session outlives its server.
      const key = digest(JSON.stringify([name, project.name, baseURL]), 12);
      const file = path.join(project.outputDir, '.auth', `${key}-${parallelIndex}.json`);
      if (!existsSync(file)) {
        const options = {
          baseURL,
          ignoreHTTPSErrors,
          extraHTTPHeaders,
          httpCredentials,
          proxy,
          storageState: undefined,
        };
        const cleanUps = new CleanUps();
        const state = await cleanUps.guard(async (defer) => {
          const request = await playwright.request.newContext(options);
          defer(() => request.dispose());
          let page: Page | undefined;
          const newPage = async (): Promise<Page> => {
            const type = playwright[browserName];
            const browser = await (connectOptions
              ? type.connect(connectOptions.wsEndpoint, connectOptions)
              : type.launch());
            defer(() => browser.close());
            page = await browser.newPage(options);
            return page;
          };
          await login({ request, newPage, parallelIndex });
          return page ? page.context().storageState({ indexedDB: true }) : request.storageState();
        });
        await cleanUps.run();
        await mkdir(path.dirname(file), { recursive: true, mode: 0o700 });
        const { default: writeFileAtomic } = await import('write-file-atomic');
        await writeFileAtomic(file, JSON.stringify(state), { mode: 0o600 });
      }
      await use(file);
    },
  });
}
