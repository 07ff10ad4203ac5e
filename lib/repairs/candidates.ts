import type { Repair } from '../results/race-result.js';
import { addAwait } from './add-await.js';
import type { Draft } from './draft.js';
import type { Lines } from './evidence.js';
import { listenFirst, waitFirst } from './listen-first.js';
import { type Line, nameOfLine, type Proposal, type Proposer } from './repair.js';
import { retryRead } from './retry-read.js';

/** A draft to try, and how it differs from the one before. */
export interface Candidate {
  draft: Draft;
  /** With their lines as they are in the saved files. */
  repairs: Repair[];
  /** If it makes a check retry: what has yet to be seen of that check, and the draft that has it as it was. */
  retry?: Required<Pick<Proposal, 'probe'>> & Pick<Proposal, 'takes'> & { from: Draft; at: Line };
}

/** The test's files, and for those that may not be edited, why. */
export type Reach = Map<string, string | undefined>;

const AWAITS_TO_TRY = 2;

/** The ways to mend one race, best first, and why there are no others. */
export function candidatesFor(
  lines: Lines,
  draft: Draft,
  reach: Reach,
): { candidates: Candidate[]; refusals: string[] } {
  const refusals = new Set<string>();
  const propose = (from: Candidate, ...proposers: Proposer[]): Candidate[] => {
    const files = [...reach.keys()].flatMap((file) => from.draft.get(file) ?? []);
    return proposers
      .flatMap((proposer) => proposer({ ...lines, files }))
      .flatMap((proposal) => {
        const refusal =
          'why' in proposal
            ? `${nameOfLine(from.draft.originOf(proposal))} ${proposal.why}.`
            : reach.get(proposal.code.file);
        if (refusal) refusals.add(refusal);
        return refusal || 'why' in proposal ? [] : (apply(proposal, from) ?? []);
      });
  };
  const start = { draft, repairs: [] };
  // An `await` moves no line, so the evidence holds for what is proposed on top of it.
  const awaited = propose(start, addAwait).slice(0, AWAITS_TO_TRY);
  let [all] = awaited;
  for (let more = all; more; [more] = propose(more, addAwait)) all = more;
  const candidates = [
    ...awaited,
    ...(all ? [all, ...propose(all, retryRead)] : []),
    ...propose(start, waitFirst, listenFirst, retryRead),
  ];
  const textOf = (each: Candidate): string =>
    JSON.stringify([...each.draft.edited].map(([file, { text }]) => [file, text]).sort());
  const distinct = candidates.filter(
    (each, at) => candidates.findIndex((other) => textOf(other) === textOf(each)) === at,
  );
  return { candidates: distinct, refusals: [...refusals] };
}

/** Nothing if the edit does not come out clean. */
export function apply(
  { kind, code, line, summary, note, edits, probe, takes }: Proposal,
  to: Candidate,
): Candidate | undefined {
  const edited = code.with(edits);
  if (!edited) return undefined;
  const at = to.draft.originOf({ file: code.file, line });
  const repairs = [...to.repairs, { kind, ...at, summary, ...(note && { note }) }];
  return { draft: to.draft.with(edited), repairs, ...(probe && { retry: { probe, takes, from: to.draft, at } }) };
}
