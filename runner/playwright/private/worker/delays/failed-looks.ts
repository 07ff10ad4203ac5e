// Playwright's server looks at a page again and again while a step waits. This hears of each look that was in vain.
import type { Page } from '@playwright/test';
import { fieldOf } from '../../../../../lib/field-of.js';
import { serverSideOf } from '../../modules.js';
import { unseen } from './calls.js';
import type { Holder } from './holder.js';

/** The holder does the waiting between two looks, in place of Playwright's growing intervals. */
const INTERVALS_MS = [2];

type Look = (...args: unknown[]) => Promise<unknown>;

let isTapped = false;

/** False for a remote browser, whose server is elsewhere, and if this Playwright is built differently. */
export async function tapFailedLooks(page: Page, currentHolder: () => Holder | undefined): Promise<boolean> {
  const frame = page.mainFrame();
  if (!serverSideOf(frame)) return false;
  if (isTapped) return true;
  const handle = await unseen(frame, () => frame.evaluateHandle('document')).catch(() => undefined);
  const [frames, elements] = [frame, handle].map((each) => Object.getPrototypeOf(Object(serverSideOf(each))));
  const [poll, act] = [fieldOf(frames, 'retryWithProgressAndTimeouts'), fieldOf(elements, '_retryAction')];
  if (isTapped || typeof poll !== 'function' || typeof act !== 'function') return isTapped;
  isTapped = true;

  frames.retryWithProgressAndTimeouts = function (
    this: unknown,
    progress: unknown,
    intervals: unknown,
    look: Look,
  ): unknown {
    const holder = currentHolder();
    if (!holder) return poll.call(this, progress, intervals, look);
    return poll.call(this, progress, INTERVALS_MS, async (...args: unknown[]) => {
      // It answers with a symbol to be called again.
      const result = await look(...args);
      if (typeof result === 'symbol') await holder.blocked();
      return result;
    });
  };
  elements._retryAction = function (
    this: unknown,
    progress: unknown,
    name: unknown,
    attempt: Look,
    ...rest: unknown[]
  ): unknown {
    let attempts = 0;
    const again: Look = async (...args) => {
      if (attempts++ > 0) await currentHolder()?.blocked();
      return attempt(...args);
    };
    return act.call(this, progress, name, again, ...rest);
  };
  return true;
}
