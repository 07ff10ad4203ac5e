// Which functions of one file a branch has changed.
import type { ChangedFunction, CodeChange } from './file-change.js';
import { cleanText, digestOfText, functionsOf, type SourceFunction, TOP_LEVEL } from './functions.js';

/** `before` is absent for a new file. */
export function codeChangeOf(before: string | undefined, after: string, file: string): CodeChange {
  const [old, now] = [before === undefined ? [] : functionsOf(before, file), functionsOf(after, file)];
  const [oldText, text] = [cleanText(before ?? ''), cleanText(after)];
  const oldLines = new Set(oldText.split('\n').map((line) => line.trim()));
  const whole = { name: TOP_LEVEL, prints: [], lines: linesOf(text, { start: 0, end: text.length }) };
  const functions = new Map<string, ChangedFunction>(old && now ? [] : [[TOP_LEVEL, whole]]);
  if (old && now) {
    for (const each of missingFrom(old, now))
      functions.set(each.name, { name: each.name, prints: [each.print], lines: linesOf(text, each) });
    for (const each of missingFrom(now, old)) {
      const { prints = [], lines } = functions.get(each.name) ?? {};
      functions.set(each.name, {
        name: each.name,
        prints: [each.print, ...prints],
        lines,
        baseLines: linesOf(oldText, each),
      });
    }
  }
  return {
    functions: [...functions.values()],
    newLines: text.split('\n').flatMap((line, at) => (oldLines.has(line.trim()) ? [] : [at + 1])),
    base:
      before === undefined ? undefined : { digest: digestOfText(before), prints: old?.map(({ print }) => print) ?? [] },
  };
}

/** Those of `own` that `other` lacks. An edit of the function around one may have given it another number. */
function missingFrom(other: SourceFunction[], own: SourceFunction[]): SourceFunction[] {
  const printByName = new Map(other.map(({ name, print }) => [name, print]));
  const unnumbered = ({ name, print }: SourceFunction): string => `${name.replace(/ #\d+/g, '')} ${print}`;
  const anywhere = new Set(other.map(unnumbered));
  const isInPlace = (each: SourceFunction | undefined): boolean => !each || printByName.get(each.name) === each.print;
  return own.filter((each) => {
    const mayHaveMoved = each.parent !== undefined && !isInPlace(own[each.parent]);
    return !isInPlace(each) && !(mayHaveMoved && anywhere.has(unnumbered(each)));
  });
}

function linesOf(text: string, { start, end }: Pick<SourceFunction, 'start' | 'end'>): { from: number; to: number } {
  return { from: text.slice(0, start).split('\n').length, to: text.slice(0, end).split('\n').length };
}
