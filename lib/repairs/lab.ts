// What advice and repairs ask of the world, for one racy test. Processes and files are behind this. Lines are those of
// the saved files. Wherever a sentence comes back in place of an answer, it says why there is none.
import type { Searched } from '../races/gate.js';
import type { Replay } from '../races/search.js';
import type { RaceStress } from '../stress/stress.js';
import type { Trace } from '../stress/trace.js';
import type { Reach } from './candidates.js';
import type { Draft } from './draft.js';
import type { Lead } from './lead.js';
import type { Reading } from './reading.js';
import type { Line } from './repair.js';
import type { Sightings } from './signs.js';

export const TOO_MANY_USERS = 'too many other tests may reach it.';

/** Each method throws `OutOfTime` once the call is stopping. */
export interface AdviceLab {
  /** Reads these files into the drafts. */
  open(files: string[]): Promise<Reach>;
  /** The same for the files of every test that may reach this line. */
  openUsersOf(line: Line): Promise<string[] | string>;
  /** Runs the test under its delay, and every other that may reach this line, with the edits of `probe.ts`. */
  watch(probe: Draft, before: Draft, line: Line, stress: RaceStress | undefined): Promise<Watched | string>;
  /** Views the page at one step, with the thing held and with nothing late. */
  view(draft: Draft, stress: Lead['stress']): Promise<Seen | string>;
  /** Runs the other tests that may reach these lines. A sentence too if one passed before and does not now, and `TOO_MANY_USERS` past `limit`. */
  runUsers(draft: Draft, before: Draft, lines: Line[], limit?: number): Promise<Trace[] | string>;
}

export interface RepairLab extends AdviceLab {
  /** Searches the test as this draft has it. */
  search(draft: Draft, replays: Replay[], doing: string): Promise<Searched | string>;
}

export interface Seen extends Sightings {
  /** For a late request: the line of the application that makes it. */
  askedAt?: Line;
}

export interface Watched {
  own: Reading[];
  others: Reading[];
}
