// Which functions of one file a branch has changed.
import { countUpTo, lineStartsOf } from '../text/lines.js';
import type { ChangedFunction, CodeChange } from './file-change.js';
import { cleanText, digestOfText, functionsOf, type SourceFunction, TOP_LEVEL } from './functions.js';

/** `before` is absent for a new file. */
export function codeChangeOf(before: string | undefined, after: string, file: string): CodeChange {
  const [old, now] = [before === undefined ? [] : functionsOf(before, file), functionsOf(after, file)];
  const text = cleanText(after);
  const starts = lineStartsOf(text);
  const linesOf = ({ start, end }: Pick<SourceFunction, 'start' | 'end'>): ChangedFunction['lines'] => ({
    from: countUpTo(starts, start),
    to: countUpTo(starts, end),
  });
  const whole = { name: TOP_LEVEL, prints: [], lines: linesOf({ start: 0, end: text.length }) };
  const functions = new Map<string, ChangedFunction>(old && now ? [] : [[TOP_LEVEL, whole]]);
  if (old && now) {
    for (const each of missingFrom(old, now))
      functions.set(each.name, { name: each.name, prints: [each.print], lines: linesOf(each) });
    for (const each of missingFrom(now, old)) {
      const { prints = [], lines } = functions.get(each.name) ?? {};
      functions.set(each.name, { name: each.name, prints: [each.print, ...prints], lines });
    }
  }
  return {
    functions: [...functions.values()],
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
