import type { Fixtures, PlaywrightTestArgs } from '@playwright/test';
import { secretsInEnvironment } from '../../secrets/find.js';
import { learn } from '../../secrets/known.js';
import { mask } from '../../secrets/mask.js';
import { type ConsoleEntry, type ConsoleGuard, collectConsole, formatConsole, offences } from './console-guard.js';
import { Network } from './network.js';
import { logRequests } from './request-log.js';
import { hasFailed } from './workspace.js';

export interface BrowserOptions {
  /** What in the console fails a test. Default: nothing. */
  consoleGuard: ConsoleGuard;
  /** A request that takes this long is in the log of a failed test. Default: 1000. */
  slowRequestMs: number;
}

export interface BrowserFixtures {
  /** The console messages and uncaught errors so far, from every page and popup. */
  consoleLog: ConsoleEntry[];
  /** Makes requests fail, hang or lag. */
  network: Network;
}

export const browserFixtures: Fixtures<
  BrowserOptions & BrowserFixtures & { _kilnFaulted: Set<string> },
  object,
  PlaywrightTestArgs
> = {
  consoleGuard: [{}, { option: true }],
  slowRequestMs: [1000, { option: true }],
  // biome-ignore lint/correctness/noEmptyPattern: Playwright requires the destructuring.
  consoleLog: ({}, use) => use([]),
  // biome-ignore lint/correctness/noEmptyPattern: Playwright requires the destructuring.
  _kilnFaulted: [({}, use) => use(new Set()), { box: true }],

  // The guard wraps `context`. As an automatic fixture it would start a browser for tests that use none.
  context: async ({ context, consoleLog, consoleGuard, slowRequestMs, _kilnFaulted }, use, testInfo) => {
    collectConsole(context, consoleLog);
    const requests = logRequests(context, slowRequestMs);
    await use(context);
    const found = testInfo.status === 'skipped' ? [] : offences(consoleLog, consoleGuard, _kilnFaulted);
    if (found.length > 0 || hasFailed(testInfo)) {
      learn(secretsInEnvironment(process.env));
      for (const [name, text] of Object.entries({
        console: formatConsole(consoleLog),
        network: requests().join('\n'),
      })) {
        if (text) await testInfo.attach(name, { body: mask(text) });
      }
    }
    if (found.length > 0) {
      throw new Error(
        `The console guard caught this. Fix it, or add it to consoleGuard.allow:\n${mask(formatConsole(found.slice(0, 20)))}`,
      );
    }
  },

  network: async ({ context, _kilnFaulted }, use, testInfo) => {
    const network = new Network(context, _kilnFaulted);
    await use(network);
    const { unmatched } = network;
    if (unmatched.length > 0 && testInfo.status !== 'skipped') {
      throw new Error(
        `No request matched ${unmatched.join(' or ')}. Check the pattern, set it up before the request, or pass { optional: true }.`,
      );
    }
  },
};
