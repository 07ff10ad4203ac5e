// The edits that are known to leave a test as strict as it was. Both advice and repairs come from here.

import type { FoundRace } from '../races/found-race.js';
import { stressOfRace } from '../races/found-race.js';
import { type Candidate, candidatesFor, type Reach } from './candidates.js';
import type { Draft } from './draft.js';
import { linesOf, staleAnswerIn } from './evidence.js';
import type { AdviceLab, Watched } from './lab.js';
import { leadsOf } from './lead.js';
import { REFUSALS, refusalIn, wouldWeaken } from './reading.js';
import { type Line, nameOfLine } from './repair.js';
import { waitCandidates } from './wait-candidates.js';

type Retry = NonNullable<Candidate['retry']>;

export interface Case {
  race: FoundRace;
  /** The draft in which it was found. */
  found: Draft;
  draft: Draft;
  reach: Reach;
}

/** Best first. A retry or a wait takes runs to judge, which are made only when it is its turn. `refusals` gets why others are out. */
export async function* strictCandidates(
  { race, found, draft, reach }: Case,
  lab: AdviceLab,
  refusals: Set<string>,
): AsyncGenerator<Candidate> {
  const move = (line: Line): Line => draft.follow(line, found);
  const proposed = candidatesFor(linesOf(race, move), draft, reach);
  const own = [...proposed.refusals];
  for (const refusal of own) refusals.add(refusal);
  const seen = new Map<Retry['probe'], Watched | string>();
  for (const candidate of proposed.candidates) {
    const { retry } = candidate;
    if (!retry) {
      yield candidate;
      continue;
    }
    const watched = seen.get(retry.probe) ?? (await watch(retry, race, lab));
    seen.set(retry.probe, watched);
    const why = typeof watched === 'string' ? watched : refusalIn(watched.own, watched.others);
    if (why) own.push(why);
    if (why) refusals.add(`${nameOfLine(retry.at)} ${why.replace(/\.?$/, '.')}`);
    else if (typeof watched !== 'string' && meansTheSame(retry, watched)) yield candidate;
  }
  // A wait just before a check gives a wrong state the same time to pass that a retry would.
  if (own.some(wouldWeaken) || staleAnswerIn(race)) return;
  const leads = leadsOf(race, move);
  yield* waitCandidates({ race, leads, draft, reach, isRetryRefused: own.length > 0 }, lab, refusals);
}

async function watch({ probe, from, at }: Retry, race: FoundRace, lab: AdviceLab): Promise<Watched | string> {
  const unseen = (why: string): string => `is not known to be as strict with a retry: ${why}`;
  const files = await lab.openUsersOf(at);
  if (typeof files === 'string') return unseen(files);
  let probed = from;
  for (const [code, edits] of probe([...new Set([at.file, ...files])].flatMap((file) => from.get(file) ?? []))) {
    const edited = code.with(edits);
    if (!edited) return REFUSALS.unknown;
    probed = probed.with(edited);
  }
  // A probe looks again and again, which a schedule would take for a blocked test.
  const watched = await lab.watch(probed, from, at, stressOfRace({ ...race, schedule: undefined }));
  return typeof watched === 'string' ? unseen(watched) : watched;
}

/** A web-first form that does not is followed by a poll with the check's own matcher. */
function meansTheSame({ takes }: Retry, { own, others }: Watched): boolean {
  return !takes || [...own, ...others].every(({ isLocator, expectedType }) => isLocator && expectedType === takes);
}
