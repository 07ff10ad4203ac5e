// With all requests late, they still arrive in their usual order. These are the sets that give the other orders.
import { idOf } from '../../stress/suspect.js';
import { heldIn, MODULE, type Moment, type Timeline } from '../../stress/trace.js';

/** The browser puts these in order itself, or no code waits for them. Those of one step are late together. */
const GROUP_OF: Record<string, string> = {
  [MODULE]: 'code',
  stylesheet: 'code',
  image: 'assets',
  font: 'assets',
  media: 'assets',
};

/**
 * Of the requests that waited side by side, since no others can overtake each other. The `needed` sets part each request
 * that runs code of its own from every other. The `extra` ones part the groups of the rest.
 */
export function requestSetsFor(timeline: Timeline): Record<'needed' | 'extra', string[][]> {
  const held = heldIn(timeline).map((moment) => {
    const group = GROUP_OF[moment.detail ?? ''];
    const step = timeline.steps.findLastIndex(({ atMs }) => atMs <= moment.atMs);
    return { moment, isAlone: !group, key: group ? `${group} ${step}` : idOf(moment) };
  });
  const overlap = (a: Moment, b: Moment): boolean => a.atMs < b.atMs + b.lateMs && b.atMs < a.atMs + a.lateMs;
  const contested = held.filter((a) => held.some((b) => a.key !== b.key && overlap(a.moment, b.moment)));
  const groupsOf = (some: typeof held): string[][] =>
    [...new Set(some.map(({ key }) => key))].map((key) =>
      held.flatMap((each) => (each.key === key ? idOf(each.moment) : [])),
    );
  const alone = groupsOf(contested.filter(({ isAlone }) => isAlone));
  const others = groupsOf(contested.filter(({ isAlone }) => !isAlone));
  const setsOf = (groups: string[][]): string[][] =>
    separatingSets(groups.filter(({ length }) => length > 0)).map((set) => set.flat());
  return { needed: setsOf([...alone, others.flat()]), extra: setsOf(others) };
}

/**
 * The fewest sets such that for any two items, one has the first without the second: a race of two requests needs just
 * that. Each item is in a different half of the sets, so 10 items take 5 sets and 100 take 9.
 */
function separatingSets<Item>(items: Item[]): Item[][] {
  if (items.length < 2) return [];
  for (let count = 2; ; count++) {
    const masks = Array.from({ length: 2 ** count }, (_, mask) => mask).filter(
      (mask) => mask.toString(2).replaceAll('0', '').length === count >> 1,
    );
    if (masks.length < items.length) continue;
    const sets = Array.from({ length: count }, (_, bit) => items.filter((_, at) => ((masks[at] ?? 0) >> bit) & 1));
    return sets.filter((set) => set.length > 0);
  }
}
