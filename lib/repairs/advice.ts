// What a race's report says to do: the first repair that `--fix` would try, or else prose with no diff.
import { structuredPatch } from 'diff';
import { OutOfTime } from '../experiments/inquiry.js';
import type { FoundRace } from '../races/found-race.js';
import type { Repair } from '../results/race-result.js';
import type { Candidate } from './candidates.js';
import type { Draft } from './draft.js';
import { filesOf, staleAnswerIn } from './evidence.js';
import type { AdviceLab } from './lab.js';
import { proseFor } from './prose.js';
import { nameOfLine } from './repair.js';
import { strictCandidates } from './strict-candidates.js';

const LEADS: Record<Repair['kind'], string> = {
  retry: 'reads only once. Let it retry, and keep any sleep before it',
  listenFirst: 'can start to listen too late. Start before the action',
  await: 'is not awaited',
  wait: 'can come before the page is ready for it. Wait first',
  sleep: 'no longer needs to sleep',
};
/** Edits that are further apart are shown apart. */
const MAX_GAP = 6;

export async function advise(race: FoundRace, saved: Draft, lab: AdviceLab): Promise<string[]> {
  const refusals = new Set<string>();
  const reach = await lab.open(filesOf(race));
  if (staleAnswerIn(race)) return adviceInProse(race, saved);
  try {
    for await (const candidate of strictCandidates({ race, found: saved, draft: saved, reach }, lab, refusals))
      return adviceAsEdit(candidate, saved);
  } catch (error) {
    if (!(error instanceof OutOfTime)) throw error;
  }
  return [...adviceInProse(race, saved), ...refusals];
}

export function adviceInProse(race: FoundRace, saved: Draft): string[] {
  const stale = staleAnswerIn(race);
  if (stale) return [stale];
  const { at, text } = proseFor(race);
  const quoted = at && saved.get(at.file)?.quote(at.line);
  return quoted ? [`${text}:`, `  ${quoted}`] : [`${text}.`];
}

/** Each run of lines stands under a line that names its file. */
export function adviceAsEdit({ draft, repairs }: Candidate, before: Draft): string[] {
  const untold = new Set(repairs);
  const blocks = draft.changesSince(before).flatMap(({ before: { file, text }, after }) =>
    blocksOf(text, after.text).flatMap(({ first, last, lines }) => {
      const [from = 0, to = 0] = [first, last].map((line) => before.originOf({ file, line }).line);
      const told = [...untold].filter((repair) => repair.file === file && from <= repair.line && repair.line <= to);
      for (const repair of told) untold.delete(repair);
      const leads = told.map((repair) => `${nameOfLine(repair)} ${LEADS[repair.kind]}`).join('. ');
      return [`${leads || `${nameOfLine({ file, line: from })} changes too`}:`, ...lines];
    }),
  );
  return [...blocks, ...repairs.flatMap(({ note }) => note ?? [])];
}

/** Without the indentation that all lines of a block share. Lines that are only added have the next below them. */
function blocksOf(before: string, after: string): { first: number; last: number; lines: string[] }[] {
  const [was = '', is = ''] = [before, after].map((text) => `${text.replace(/^\uFEFF|\r(?=\n)/g, '')}\n`);
  const { hunks } = structuredPatch('', '', was, is, undefined, undefined, { context: MAX_GAP / 2 });
  return hunks.map(({ oldStart, lines: all }) => {
    const isChanged = (line: string): boolean => /^[+-]/.test(line);
    const [start, end] = [all.findIndex(isChanged), all.findLastIndex(isChanged)];
    const lastChange = all.slice(all.slice(0, end).findLastIndex((line) => !isChanged(line)) + 1, end + 1);
    const lines = all.slice(start, end + (lastChange.some((line) => line.startsWith('-')) ? 1 : 2));
    const depths = lines.flatMap((line) => /^.(\s*)\S/.exec(line)?.[1]?.length ?? []);
    const first = oldStart + start;
    return {
      first,
      last: first + lines.filter((line) => !line.startsWith('+')).length - 1,
      lines: lines.map((line) => `${line.charAt(0)} ${line.slice(1 + Math.min(...depths))}`),
    };
  });
}
