// Inside a worker: tells the runner when the process of a page is killed. Playwright says "crashed" of that and of a real crash alike.

import type { Browser, BrowserContext } from '@playwright/test';
import { fieldOf } from '../../../../lib/field-of.js';
import { fromWorker } from '../../channels/worker-channel.js';
import { playwrightCore } from '../modules.js';
import { unseen } from './delays/calls.js';

const SIGKILL = 9;

export function watchRenderers(): void {
  const addListener = fieldOf(playwrightCore(), '_instrumentation', 'addListener');
  if (typeof addListener !== 'function') return;
  const watched = new WeakSet<Browser>();
  addListener({
    runAfterCreateBrowserContext: async (context: BrowserContext): Promise<void> => {
      const browser = context.browser();
      if (!browser || watched.has(browser) || browser.browserType()?.name() !== 'chromium') return;
      watched.add(browser);
      // A browser that allows no such session is only not excused.
      await unseen(browser, () => watch(browser)).catch(() => {});
    },
  });
}

async function watch(browser: Browser): Promise<void> {
  const session = await browser.newBrowserCDPSession();
  session.on('Target.targetCrashed', ({ status, errorCode }) => {
    if (status === 'killed' && errorCode === SIGKILL) fromWorker.send('killed', "a page's process");
  });
  await session.send('Target.setDiscoverTargets', { discover: true });
}
