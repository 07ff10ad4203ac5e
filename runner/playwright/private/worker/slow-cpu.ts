import type { CDPSession, Page } from '@playwright/test';
import { fromChild } from '../../channels/child-channel.js';

const sessions = new WeakMap<Page, Promise<CDPSession>>();

/** Resolves to true if the page now runs this many times slower. A rate of 1 undoes it. */
export async function throttle(page: Page, rate: number): Promise<boolean> {
  if (rate === 1 && !sessions.has(page)) return false;
  const session = sessions.get(page) ?? page.context().newCDPSession(page);
  sessions.set(page, session);
  try {
    await (await session).send('Emulation.setCPUThrottlingRate', { rate });
    return rate > 1;
  } catch {
    const name = page.context().browser()?.browserType().name() ?? 'this browser';
    if (name !== 'chromium')
      fromChild.send('notice', `Kiln cannot throttle the CPU in ${name}, so those runs count as plain.`);
    return false;
  }
}
