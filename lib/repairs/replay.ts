// The runs that put an edited test under the delay that failed it.
import { failed } from '../experiments/log.js';
import type { FoundRace } from '../races/found-race.js';
import type { Replay } from '../races/search.js';
import { failureOf } from '../results/attempt.js';
import { familyOf, idOf } from '../stress/thing.js';
import type { Draft } from './draft.js';
import { linesOf } from './evidence.js';
import { type Line, moveName } from './repair.js';

const MIN_REPLAYS = 4;
const MAX_REPLAYS = 24;

/** A race, and the draft in which it was found. */
export interface Known {
  race: FoundRace;
  draft: Draft;
}

/** As many runs as the race would all but surely be lost in. With `isTarget`, a failure at its own line ends the trial. */
export function replayOf({ race, draft: found }: Known, draft: Draft, before: Draft, isTarget: boolean): Replay {
  const move = (line: Line): Line => draft.follow(line, found);
  const name = familyOf(race.kind) === 'test' ? moveName(race.name, move) : race.name;
  const { runs, failures } = race.cures ? race.undelayed : race.delayed;
  const [failedAt, calledAt] = linesOf(race, move).failedAt;
  const isNew = (line: Line): boolean => draft.hasNew(line, before);
  return {
    late: race.cures ? [] : [...race.others, { kind: race.kind, name }].map(idOf),
    schedule: race.cures ? undefined : race.schedule,
    delayMs: race.cures ? 0 : race.delayMs,
    runs: Math.min(
      MAX_REPLAYS,
      Math.max(MIN_REPLAYS, Math.ceil(Math.log(0.001) / Math.log(1 - failures / (runs + 1)))),
    ),
    isSameRace: (run) => {
      const at = failureOf(run.attempt).location;
      if (!isTarget || !failed(run)) return false;
      // A helper's check may fail again at a later call, for a race of its own.
      const [, caller] = linesOf({ ...race, failing: run }).failedAt;
      if (calledAt && caller && !isSame(caller, calledAt) && !isNew(caller)) return false;
      return !at || isSame(at, failedAt) || isNew(at);
    },
  };
}

function isSame(a: Line, b: Line | undefined): boolean {
  return a.file === b?.file && a.line === b.line;
}
