import { AWAITED_DOCUMENT, isData, isSleep, releaseOf, type Trace } from '../../../../../lib/stress/trace.js';
import type { StoppedClock } from './stopped-clock.js';
import type { WatchedAttempt } from './watched-attempt.js';

const TICK_MS = 25;
/** Small at first, so that an assertion's timeout still comes before the test's. */
const SKIP_MS = 500;
/** What comes more often in one step is a clock that ticks, and no progress. */
const MAX_TURNS = 3;

/** Measures how long steps wait on a still page. Past the stress's patience, it runs Playwright's clock forward, so that the step times out. */
export class Impatience {
  longest: Pick<Trace, 'stillMs' | 'stillAt'> = { stillMs: 0 };
  skippedMs = 0;
  readonly #attempt: WatchedAttempt;
  readonly #timer: NodeJS.Timeout;

  constructor(attempt: WatchedAttempt, clock: StoppedClock) {
    this.#attempt = attempt;
    this.#timer = setInterval(() => {
      const [stillMs, stillAt = ''] = [this.#stillMs(), attempt.openSteps.at(-1)?.name];
      if (stillMs > (this.longest.stillMs ?? 0)) this.longest = { stillMs, stillAt };
      const { ms: patienceMs = Infinity, steps = [stillAt] } = attempt.stress.patience ?? {};
      const timesSlower = attempt.stress.condition === 'cpu' ? attempt.stress.rate : 1;
      if (stillMs <= patienceMs * timesSlower || !steps.includes(stillAt) || attempt.info.status !== 'passed') return;
      const ms = Math.max(SKIP_MS, this.skippedMs / 20);
      this.skippedMs += ms;
      clock.skip(ms);
    }, TICK_MS).unref();
  }

  end(): void {
    clearInterval(this.#timer);
  }

  #stillMs(): number {
    const { steps, moments, openSteps, lastSocketMessageMs } = this.#attempt;
    if (openSteps.length === 0 || openSteps.some(isSleep)) return 0;
    const [turns, sinceMs] = [new Map<string, number>(), openSteps.at(-1)?.atMs ?? 0];
    const stirs = moments.map((moment) => {
      const { kind, name, atMs, lateMs, endMs, answeredMs, detail } = moment;
      // A stream is open for good, and the browser never tells of the end of some files, such as a shared worker's.
      if (kind === 'request')
        return (
          endMs ??
          (isData(moment) || detail === 'document' || detail === AWAITED_DOCUMENT
            ? Infinity
            : (answeredMs ?? releaseOf(moment)))
        );
      if (kind === 'message') return releaseOf(moment);
      if (atMs > sinceMs) turns.set(name, (turns.get(name) ?? 0) + 1);
      return lateMs > 0 && (turns.get(name) ?? 0) <= MAX_TURNS ? releaseOf(moment) : 0;
    });
    const lastMs = Math.max(lastSocketMessageMs, ...stirs, ...steps.map(({ atMs, endMs = atMs }) => endMs));
    return Math.max(0, this.#attempt.timeOf() - lastMs);
  }
}
