import { isData, isSleep } from '../../../../../lib/stress/trace.js';
import type { StoppedClock } from './stopped-clock.js';
import type { WatchedAttempt } from './watched-attempt.js';

const TICK_MS = 25;
const SKIP_MS = 500;

/** Runs Playwright's clock forward while a step waits on a page that has long been still, so that it times out sooner. */
export class Impatience {
  readonly #timer: NodeJS.Timeout;

  constructor(attempt: WatchedAttempt, clock: StoppedClock, patienceMs: number) {
    const { steps, moments } = attempt;
    this.#timer = setInterval(() => {
      const waiting = steps.filter(({ endMs }) => endMs === undefined);
      const requests = moments.filter(isData);
      if (waiting.length === 0 || waiting.some(isSleep) || requests.some(({ endMs }) => endMs === undefined)) return;
      const lastStirMs = Math.max(
        ...[...steps, ...requests].map(({ atMs, endMs = atMs }) => endMs),
        ...moments.map(({ atMs, lateMs }) => (lateMs > 0 ? atMs + lateMs : 0)),
      );
      if (attempt.timeOf() - lastStirMs > patienceMs && attempt.info.status === 'passed') clock.skip(SKIP_MS);
    }, TICK_MS).unref();
  }

  end(): void {
    clearInterval(this.#timer);
  }
}
