import { toMilliseconds } from '../text/to-milliseconds.js';
import type { Method } from './log.js';

export const DEFAULT_MARGIN_MS = 500;
export const MAX_MARGIN_MS = 60_000;

/** A margin is given as one of these. */
export const RUNGS_MS = [
  5, 10, 20, 35, 50, 75, 100, 150, 200, 250, 300, 350, 400, 500, 750, 1000, 1500, 2000, 3000, 5000, 10_000,
];

export function rungAbove(ms: number): number {
  return RUNGS_MS.find((rung) => rung >= ms) ?? ms;
}

/** The first of these for which `shows` holds, where it then holds for all later ones. It bisects, beginning at `first`. */
export function* findLeast<Item>(
  items: Item[],
  shows: (item: Item) => Method<boolean>,
  first = items.length >> 1,
): Method<Item | undefined> {
  const item = items[first];
  if (item === undefined) return undefined;
  if (yield* shows(item)) return (yield* findLeast(items.slice(0, first), shows)) ?? item;
  return yield* findLeast(items.slice(first + 1), shows);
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
