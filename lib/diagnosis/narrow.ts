/**
 * The fewest items for which `shows` still holds, given that it does for all. One culprit among n takes at most
 * 2 log n questions. Nothing if the effect does not come back, which is how a chance failure is dropped early.
 */
export async function narrow<Item>(
  all: Item[],
  shows: (items: Item[]) => Promise<boolean>,
): Promise<Item[] | undefined> {
  const ask = (...parts: Item[][]): Promise<boolean> => {
    const chosen = new Set(parts.flat());
    return shows(all.filter((item) => chosen.has(item)));
  };
  const search = async (items: Item[], given: Item[]): Promise<Item[] | undefined> => {
    if (items.length <= 1) return items;
    const [early, late] = [items.slice(0, items.length >> 1), items.slice(items.length >> 1)];
    if (await ask(late, given)) return search(late, given);
    if (await ask(early, given)) return search(early, given);
    if (!(await ask(items, given))) return undefined;
    // It takes something from each half.
    const first = await search(early, [...given, ...late]);
    const second = first && (await search(late, [...given, ...first]));
    return second && [...first, ...second];
  };
  return search(all, []);
}
