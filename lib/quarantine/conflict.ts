// Git cuts a conflict in the middle of two entries, so deleting its markers runs them into one.
import { KilnError } from '../kiln-error.js';
import { keyOf, type QuarantineList, type TestName } from './list.js';
import { parseQuarantine, type QuarantineDocument } from './parse.js';

const HUNK = /^<{7}(?: .*)?\n([\s\S]*?)(?:^\|{7}(?: .*)?\n[\s\S]*?)?^={7}\n([\s\S]*?)^>{7}(?: .*)?(?:\n|$)/gm;

/** Both sides of a file's conflicts as one document. Nothing if it has none. */
export function settleConflict(source: string, file: string): QuarantineDocument | undefined {
  const text = source.replace(/\r\n?/g, '\n');
  if (!/^(<{7}|={7}|>{7})( |$)/m.test(text)) return undefined;
  const [ours = '', theirs = ''] = ['$1', '$2'].map((side) => text.replace(HUNK, side));
  if (/^(<{7}|={7}|>{7})( |$)/m.test(ours))
    throw new KilnError(
      'INVALID_QUARANTINE',
      `${file} has only some of its conflict markers. Run \`git checkout --merge\` on it to get them back.`,
    );
  const [a, b] = [parseQuarantine(ours, file), parseQuarantine(theirs, file)];
  const comments = new Map(a.comments);
  for (const [key, lines] of b.comments) comments.set(key, [...new Set([...(comments.get(key) ?? []), ...lines])]);
  const newline = source.includes('\r\n') ? '\r\n' : '\n';
  return { list: unite(a.list, b.list), schema: a.schema ?? b.schema, comments, newline };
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
