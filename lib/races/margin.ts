import { toMilliseconds } from '../text/to-milliseconds.js';

export const DEFAULT_MARGIN_MS = 500;
export const MAX_MARGIN_MS = 60_000;

const RUNGS_MS = [
  5, 10, 20, 35, 50, 75, 100, 150, 200, 250, 300, 350, 400, 500, 750, 1000, 1500, 2000, 3000, 5000, 10_000,
];

/** About the least delay that `shows`, given that `delayMs` does. */
export async function findMargin(delayMs: number, shows: (ms: number) => Promise<boolean>): Promise<number> {
  let [rungs, least] = [RUNGS_MS.filter((ms) => ms < delayMs), delayMs];
  while (rungs.length > 0) {
    const ms = rungs[rungs.length >> 1] ?? least;
    const isEnough = await shows(ms);
    if (isEnough) least = ms;
    rungs = rungs.filter((other) => (isEnough ? other < ms : other > ms));
  }
  return least;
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
