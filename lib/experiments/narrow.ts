import type { Method } from './log.js';

/**
 * The fewest items for which `shows` still holds, given that it does for all. One culprit among n takes at most
 * 2 log n questions. Later items are asked about first, because an earlier one may show only by keeping them waiting.
 * Nothing if the effect does not come back.
 */
export function* narrow<Item>(all: Item[], shows: (items: Item[]) => Method<boolean>): Method<Item[] | undefined> {
  function ask(items: Item[], given: Item[]): Method<boolean> {
    const chosen = new Set([...items, ...given]);
    return shows(all.filter((item) => chosen.has(item)));
  }
  function* among(items: Item[], given: Item[]): Method<Item[] | undefined> {
    if (items.length <= 1) return items.length === 1 ? items : undefined;
    const middle = Math.ceil(items.length / 2);
    const [early, late] = [items.slice(0, middle), items.slice(middle)];
    for (const half of [late, early]) if (yield* ask(half, given)) return yield* among(half, given);
    if (!(yield* ask(items, given))) return undefined;
    // It takes something from each half.
    const first = yield* among(early, [...given, ...late]);
    const second = first && (yield* among(late, [...given, ...first]));
    return second && [...first, ...second];
  }
  return yield* among(all, []);
}
