// The waits that a race lacks. They come from runs that view the page, and not from the code.
import { type FoundRace, shownThingOf } from '../races/found-race.js';
import { describeThing, familyOf } from '../stress/thing.js';
import { ACTION, isInput } from '../stress/trace.js';
import { apply, type Candidate, type Reach } from './candidates.js';
import type { Draft } from './draft.js';
import { type AdviceLab, type Seen, TOO_MANY_USERS } from './lab.js';
import { type Lead, placesOf } from './lead.js';
import { nameOfLine } from './repair.js';
import { riskOfWaitIn, signsIn } from './signs.js';
import { waitForAnswer } from './wait-for-answer.js';
import { waitForSign } from './wait-for-sign.js';

/** A place that more tests use is tried last, since they all have to run. */
const MAX_USERS_AT_FIRST = 25;

interface Case {
  race: FoundRace;
  leads: Lead[];
  draft: Draft;
  reach: Reach;
  /** The check that fails looks once, and Kiln could not show that a retry of it is as strict. */
  isRetryRefused: boolean;
}

/** Best first. Each has passed in every other test that may reach it. `refusals` gets why others are out. */
export async function* waitCandidates(given: Case, lab: AdviceLab, refusals: Set<string>): AsyncGenerator<Candidate> {
  for (const lead of given.leads) {
    const [own] = placesOf(lead.step.name);
    const refuse = (why: string): void => void (own && refusals.add(`${nameOfLine(given.draft.originOf(own))} ${why}`));
    const seen = await lab.view(given.draft, lead.stress);
    const risk = typeof seen !== 'string' && riskAt(lead, seen, given);
    // A wait at an earlier step would hide the same.
    if (risk) return refuse(`${risk}, and a wait could let a wrong state pass by.`);
    if (typeof seen === 'string') refuse(`gets no wait: ${seen}`);
    else if (!(yield* candidatesAt(lead, seen, given, lab, refusals)))
      refuse(
        signsIn(seen).length > 0
          ? 'has no place before it for a wait.'
          : 'has no state of the page to wait for that is the same in every run.',
      );
  }
}

/** An input checks nothing, and a web-first assertion waits by itself. */
function riskAt({ step }: Lead, seen: Seen, { isRetryRefused }: Case): string | undefined {
  if (isInput(step) || step.call === 'expect') return undefined;
  if (seen.late.subjects.some(({ role }) => role === 'target')) return riskOfWaitIn(seen);
  return isRetryRefused ? 'reads something that Kiln cannot view' : undefined;
}

/** Whether it had any edit to try. */
async function* candidatesAt(
  lead: Lead,
  seen: Seen,
  { race, draft, reach: known }: Case,
  lab: AdviceLab,
  refusals: Set<string>,
): AsyncGenerator<Candidate, boolean> {
  const reach = new Map([...known, ...(await lab.open(placesOf(...seen.late.lines).map(({ file }) => file)))]);
  const files = [...reach.keys()].flatMap((file) => draft.get(file) ?? []);
  const proposals = [...waitForSign(lead, seen, files), ...waitForAnswer(lead, seen.late, files)];
  const note = noteOn(race, lead, seen);
  const tries = proposals.map((proposal) => ({ proposal, limit: MAX_USERS_AT_FIRST }));
  for (const { proposal, limit } of tries) {
    const candidate = apply({ ...proposal, note }, { draft, repairs: [] });
    const [repair] = candidate?.repairs ?? [];
    if (!candidate || !repair) continue;
    const closed = reach.get(repair.file);
    const users = closed ?? (await lab.runUsers(candidate.draft, draft, [repair], limit));
    if (closed) refusals.add(closed);
    else if (users === TOO_MANY_USERS) tries.push({ proposal, limit: Infinity });
    else if (typeof users === 'string') refusals.add(`${nameOfLine(repair)} gets no wait: ${users}`);
    else yield candidate;
  }
  return proposals.length > 0;
}

/** No person acts within a frame, but one can be quicker than a server or a timer. */
function noteOn(race: FoundRace, { step }: Lead, { askedAt }: Seen): string | undefined {
  if (race.cures || !ACTION.test(step.call) || ['rendering', 'events'].includes(familyOf(race.kind))) return undefined;
  const thing = describeThing(shownThingOf(race));
  const where = askedAt ? `, which ${nameOfLine(askedAt)} asks for,` : '';
  return `A quick user can meet this race too: the page takes that input while ${thing}${where} is still pending. The wait mends only the test.`;
}
