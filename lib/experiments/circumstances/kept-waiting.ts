// A late timer, message or frame keeps others waiting. So it can fail a test that has nothing to do with it.
import { familyOf, idOf } from '../../stress/suspect.js';
import { heldIn, type Moment, type Timeline } from '../../stress/trace.js';

/** The other suspects that came due behind this one while it was held, in that order. Those of one frame cannot be parted. */
export function suspectsBehind(id: string, timeline: Timeline): string[] {
  const held = heldIn(timeline).filter((moment) => idOf(moment) === id && familyOf(moment.kind) !== 'rendering');
  const behind = timeline.moments.filter((moment) => held.some((first) => keepsWaiting(first, moment, timeline)));
  return [...new Set(behind.toSorted((a, b) => a.atMs - b.atMs).map(idOf))];
}

/** The other suspects whose delay kept one of these waiting. */
export function suspectsBefore(ids: string[], timeline: Timeline): string[] {
  const own = timeline.moments.filter((moment) => ids.includes(idOf(moment)));
  return [
    ...new Set(
      heldIn(timeline)
        .filter((first) => own.some((moment) => keepsWaiting(first, moment, timeline)))
        .map(idOf),
    ),
  ];
}

function keepsWaiting(first: Moment, other: Moment, { moments }: Timeline): boolean {
  const family = familyOf(first.kind);
  const isOneLine = family === 'rendering' ? familyOf(other.kind) === family : first.kind === other.kind;
  if (family === 'test' || family === 'requests' || !isOneLine || idOf(first) === idOf(other)) return false;
  if (other.atMs < first.atMs || other.atMs >= first.atMs + first.lateMs) return false;
  // Timers of one click often come due in one millisecond, and were noted in their order. A frame is late as a whole.
  return other.atMs > first.atMs || family === 'rendering' || moments.indexOf(other) > moments.indexOf(first);
}
