// What a selection leaves unchecked because its record cannot know. A doubt keeps the call from passing.
import { plural } from '../results/words.js';
import type { Affected } from './affected.js';

export const RECORD_IT = 'Run `npx kiln run --coverage`';
const SHOWN_FILES = 3;

export function gapsIn({ newFiles, passedOver, isShort }: Affected): Record<'doubts' | 'notices', string[]> {
  const [doubts, notices]: [string[], string[]] = [[], []];
  const more = newFiles.length > SHOWN_FILES ? ` and ${newFiles.length - SHOWN_FILES} more` : '';
  if (newFiles.length > 0)
    doubts.push(
      `Kiln cannot tell which tests run the changes in ${newFiles.slice(0, SHOWN_FILES).join(', ')}${more}, since the coverage record is older. ${RECORD_IT} on this branch.`,
    );
  const [test, why] = passedOver[0] ?? [];
  if (!test) return { doubts, notices };
  const name = [test.file, ...test.titlePath].join(' › ');
  const leftOut = `Kiln cannot tell what ${plural(passedOver.length, 'test')} would run, and left ${passedOver.length > 1 ? 'them' : 'it'} out. For ${name}, ${why}.`;
  const takeThem =
    'A test that fails or runs in no Chromium is never recorded: raise --per-change to take such tests too.';
  if (isShort) doubts.push(`${leftOut} ${RECORD_IT} on this branch. ${takeThem}`);
  else notices.push(leftOut);
  return { doubts, notices };
}
