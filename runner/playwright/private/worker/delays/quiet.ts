import { setTimeout as sleep } from 'node:timers/promises';
import { longestDelayOf } from '../../../../../lib/stress/stress.js';
import { ACTION, isData, isPush, isWrite, type Moment } from '../../../../../lib/stress/trace.js';
import type { WatchedAttempt } from './watched-attempt.js';

/** Long enough for a release to be on its way to the page. */
const TICK_MS = 4;
/** A body that the page never reads has no end, so a request counts as over this long after its headers. */
const BODY_MS = 50;

interface Pages {
  busyForMs(horizonMs: number, longestMs: number): Promise<number>;
}

interface Terms {
  /** Work that takes longer than this does not count. By default, all counts that is due before the wait ends. */
  horizonMs?: number;
  /** What is held does not count. */
  held?(): Moment[];
  /** Only files count, and the page is not asked, since it may be between two documents. */
  isLoading?: boolean;
  /**
   * An input that the test has not awaited counts too. So does a write or a pushed message, for the whole delay, since the server
   * may still be at work.
   */
  isPause?: boolean;
}

/** Tells when the pages of an attempt have done all that they have started. */
export class Quiet {
  readonly #attempt: WatchedAttempt;
  readonly #pages: Pages;

  constructor(attempt: WatchedAttempt, pages: Pages) {
    this.#attempt = attempt;
    this.#pages = pages;
  }

  /** False if they are not quiet within `limitMs`. */
  async wait(limitMs: number, terms: Terms): Promise<boolean> {
    const endMs = this.#attempt.timeOf() + limitMs;
    const { horizonMs } = terms;
    const leftMs = (): number => Math.max(0, endMs - this.#attempt.timeOf());
    for (let busyMs = 0; leftMs() > 0 && !this.#attempt.isOver; ) {
      await sleep(Math.min(leftMs(), Math.max(TICK_MS, busyMs)));
      busyMs = 0;
      const isActing = terms.isPause && this.#attempt.openSteps.some(({ call }) => ACTION.test(call));
      const mayBePushedTo = terms.isPause && this.#hasHeardFromServer();
      if (isActing || mayBePushedTo || this.#hasRequests(terms)) continue;
      // A page with an open dialog answers nothing.
      const unanswered = sleep(leftMs() + BODY_MS, Infinity, { ref: false });
      if (!terms.isLoading)
        busyMs = await Promise.race([this.#pages.busyForMs(horizonMs ?? leftMs(), horizonMs ?? Infinity), unanswered]);
      if (busyMs === 0 && !this.#hasRequests(terms)) return true;
    }
    return false;
  }

  #hasHeardFromServer(): boolean {
    const { moments, stress, lastSocketMessageMs } = this.#attempt;
    const lastMs = Math.max(lastSocketMessageMs, moments.findLast(isPush)?.atMs ?? -Infinity);
    return this.#attempt.timeOf() < lastMs + longestDelayOf(stress);
  }

  #hasRequests(terms: Terms): boolean {
    const [{ isLoading, isPause }, held = []] = [terms, terms.held?.()];
    const { moments, stress, hasServiceWorker } = this.#attempt;
    const nowMs = this.#attempt.timeOf();
    // A service worker may need the page's own timers for an answer, as MSW does, or the file that it passes on.
    if (hasServiceWorker && held.some((moment) => !isData(moment) && moment.kind !== 'frame')) return false;
    return moments.some((moment) => {
      const { kind, atMs, lateMs, answeredMs = Infinity, endMs = answeredMs + BODY_MS } = moment;
      // One that has taken longer than the delay is a long poll or a stream, or waits for the test.
      const isRecent = kind === 'request' && nowMs < atMs + lateMs + longestDelayOf(stress);
      if (!isRecent || held.includes(moment) || (isLoading && isData(moment))) return false;
      return nowMs < endMs || (isPause && isWrite(moment));
    });
  }
}
