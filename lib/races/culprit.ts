/**
 * The last item that `shows` by itself, given that all of them together do. It takes about 2 log n questions, and gives
 * up after twice that. The last, because an earlier one may show only by keeping it waiting.
 */
export async function findCulprit<Item>(
  all: Item[],
  shows: (items: Item[]) => Promise<boolean>,
): Promise<Item | undefined> {
  let questions = 4 * Math.ceil(Math.log2(all.length + 1));
  const search = async (items: Item[]): Promise<Item | undefined> => {
    if (items.length <= 1) return items[0];
    const middle = Math.ceil(items.length / 2);
    for (const half of [items.slice(middle), items.slice(0, middle)]) {
      const culprit = questions-- > 0 && (await shows(half)) ? await search(half) : undefined;
      if (culprit !== undefined) return culprit;
    }
    return undefined;
  };
  return search(all);
}
