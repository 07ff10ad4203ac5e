// Git cuts a conflict in the middle of two entries, so deleting its markers runs them into one.
import { newlineOf, sidesOfConflict, uniteComments } from '../files/edited-json.js';
import { keyOf, type QuarantineList, type TestName } from './list.js';
import { parseQuarantine, type QuarantineDocument } from './parse.js';

/** Both sides of a file's conflicts as one document. Nothing if it has none. */
export function settleConflict(source: string, file: string): QuarantineDocument | undefined {
  const [a, b] = sidesOfConflict(source, file, 'INVALID_QUARANTINE')?.map((side) => parseQuarantine(side, file)) ?? [];
  if (!a || !b) return undefined;
  const comments = uniteComments(a.comments, b.comments);
  return { list: unite(a.list, b.list), schema: a.schema ?? b.schema, comments, newline: newlineOf(source) };
}

/** Every entry of either, but one that the other has released on a later day. Where both have one, the newer fields win. */
function unite(ours: QuarantineList, theirs: QuarantineList): QuarantineList {
  const kept = (own: QuarantineList, other: QuarantineList): QuarantineList['tests'] =>
    own.tests.filter(
      (entry) =>
        !other.released.some((release) => keyOf(release) === keyOf(entry) && release.at.slice(0, 10) > entry.date),
    );
  const policy = (ours.policy ?? theirs.policy) && { ...theirs.policy, ...ours.policy };
  return {
    ...(policy && { policy }),
    tests: latest([...kept(theirs, ours), ...kept(ours, theirs)], ({ date }) => date),
    released: latest([...theirs.released, ...ours.released], ({ at }) => at),
  };
}

function latest<Item extends TestName>(items: Item[], timeOf: (item: Item) => string): Item[] {
  const byKey = new Map<string, Item>();
  for (const item of items.toSorted((a, b) => timeOf(a).localeCompare(timeOf(b))))
    byKey.set(keyOf(item), { ...byKey.get(keyOf(item)), ...item });
  return [...byKey.values()];
}
