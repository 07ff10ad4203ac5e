import { toMilliseconds } from '../text/to-milliseconds.js';
import type { Method } from './log.js';

export const DEFAULT_MARGIN_MS = 500;
export const MAX_MARGIN_MS = 60_000;

const RUNGS_MS = [
  5, 10, 20, 35, 50, 75, 100, 150, 200, 250, 300, 350, 400, 500, 750, 1000, 1500, 2000, 3000, 5000, 10_000,
];

/**
 * About the least delay that `shows`, given that `delayMs` does. It starts just above `guessMs` and goes on rung by rung
 * from there, so a good guess takes two questions. After three, the rest is bisection.
 */
export function* findMargin(
  delayMs: number,
  guessMs: number | undefined,
  shows: (ms: number) => Method<boolean>,
): Method {
  let open = RUNGS_MS.filter((ms) => ms < delayMs);
  for (let asked = 0; open.length > 0; asked++) {
    const nearGuess = guessMs !== undefined && asked < 3 && (open.find((ms) => ms > guessMs) ?? open.at(-1));
    const ms = nearGuess || (open[open.length >> 1] ?? delayMs);
    const isEnough = yield* shows(ms);
    open = open.filter((other) => (isEnough ? other < ms : other > ms));
  }
}

/** A margin as a person writes it: `200`, `200ms` or `1s`. Nothing for any other. */
export function parseMargin(margin: number | string): number | undefined {
  const text = String(margin).trim();
  const ms = /^\d+(\.\d+)?\s*(ms|s)?$/.test(text) ? toMilliseconds(/s$/.test(text) ? text : Number(text)) : null;
  return ms !== null && ms <= MAX_MARGIN_MS ? Math.round(ms) : undefined;
}

/** For an option that has been checked. */
export function marginOf(margin: number | string = DEFAULT_MARGIN_MS): number {
  return parseMargin(margin) ?? DEFAULT_MARGIN_MS;
}
