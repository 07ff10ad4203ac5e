// The waits that a race lacks. They come from runs that view the page, and not from the code.
import { type FoundRace, shownThingOf } from '../races/found-race.js';
import { describeThing, familyOf } from '../stress/thing.js';
import { ACTION } from '../stress/trace.js';
import { apply, type Candidate, type Reach } from './candidates.js';
import type { Draft } from './draft.js';
import type { AdviceLab, Seen } from './lab.js';
import { isInput, type Lead } from './lead.js';
import { nameOfLine } from './repair.js';
import { passingTextIn } from './signs.js';
import { waitForAnswer } from './wait-for-answer.js';
import { waitForSign } from './wait-for-sign.js';

/** A helper with more users keeps its code, if the wait can stand in the test. They would all have to run. */
const MAX_HELPER_USERS = 25;

/** Best first. Each has passed in every other test that may reach it. `refusals` gets why others are out. */
export async function* waitCandidates(
  { race, lead, draft, reach }: { race: FoundRace; lead: Lead; draft: Draft; reach: Reach },
  lab: AdviceLab,
  refusals: Set<string>,
): AsyncGenerator<Candidate> {
  const [own] = lead.places;
  if (!own) return;
  const refuse = (why: string): void => void refusals.add(`${nameOfLine(draft.originOf(own))} ${why}`);
  const seen = await lab.view(draft, lead.stress);
  if (typeof seen === 'string') return refuse(`gets no wait: ${seen}`);
  const hidden = isInput(lead.step) ? undefined : passingTextIn(seen);
  if (hidden) return refuse(`reads ${JSON.stringify(hidden)} under the delay, which a wait would let pass by.`);

  const files = [...reach.keys()].flatMap((file) => draft.get(file) ?? []);
  const proposals = [...waitForSign(lead, seen, files), ...waitForAnswer(lead, seen.late.hasOnePage, files)];
  if (proposals.length === 0) refuse('has no state of the page to wait for that is the same in every run.');
  const note = noteOn(race, lead, seen);
  for (const [at, proposal] of proposals.entries()) {
    const candidate = apply({ ...proposal, note }, { draft, repairs: [] });
    const [repair] = candidate?.repairs ?? [];
    if (!candidate || !repair) continue;
    const hasOtherPlace = proposals.slice(at).some(({ code }) => code !== proposal.code && !reach.get(code.file));
    const users =
      reach.get(repair.file) ??
      (await lab.runUsers(candidate.draft, draft, [repair], hasOtherPlace ? MAX_HELPER_USERS : undefined));
    if (typeof users === 'string') refusals.add(`${nameOfLine(repair)} gets no wait: ${users}`);
    else yield candidate;
  }
}

/** No person acts within a frame, but one can be quicker than a server or a timer. */
function noteOn(race: FoundRace, { step }: Lead, { askedAt }: Seen): string | undefined {
  if (race.cures || !ACTION.test(step.call) || ['rendering', 'events'].includes(familyOf(race.kind))) return undefined;
  const thing = describeThing(shownThingOf(race));
  const where = askedAt ? `, which ${nameOfLine(askedAt)} asks for,` : '';
  return `A quick user can meet this race too: the page takes that input while ${thing}${where} is still pending. The wait mends only the test.`;
}
