import { isDeepStrictEqual } from 'node:util';
import { diffArrays, diffLines } from 'diff';
import type { Code, Edit } from './code.js';
import type { Line } from './repair.js';

/** The suite's files with some edits, in memory. A draft never changes. */
export class Draft {
  /** The edited files. */
  readonly edited: ReadonlyMap<string, Code>;
  readonly #originals: ReadonlyMap<string, Code>;

  /** `originals` may still grow, as more files are read. */
  constructor(originals: ReadonlyMap<string, Code>, edited: ReadonlyMap<string, Code> = new Map()) {
    this.#originals = originals;
    this.edited = edited;
  }

  get(file: string): Code | undefined {
    return this.edited.get(file) ?? this.#originals.get(file);
  }

  with(code: Code): Draft {
    return new Draft(this.#originals, new Map([...this.edited, [code.file, code]]));
  }

  /** The files that differ from an earlier draft. */
  changesSince(earlier: Draft): { before: Code; after: Code }[] {
    return [...this.edited.values()].flatMap((after) => {
      const before = earlier.get(after.file);
      return before && before !== after ? [{ before, after }] : [];
    });
  }

  /** Where a line of another draft is in this one. One that was rewritten is where its new form starts. */
  follow({ file, line }: Line, other: Draft): Line {
    return { file, line: this.#compare(file, other).places[line - 1] ?? line };
  }

  /** Where one of its lines is in the saved file. */
  originOf(line: Line): Line {
    return new Draft(this.#originals).follow(line, this);
  }

  /** With the edits too that another draft has made since a common one. Nothing if the two edit one line differently. */
  mergedWith(other: Draft, common: Draft): Draft | undefined {
    const edited = new Map(this.edited);
    for (const { before, after } of other.changesSince(common)) {
      const own = editsBetween(before, this.get(before.file) ?? before);
      const added = editsBetween(before, after).filter((edit) => !own.some((each) => isDeepStrictEqual(each, edit)));
      const clashes = added.some((a) => own.some((b) => a.start <= b.end && b.start <= a.end));
      const merged = clashes ? undefined : before.with([...own, ...added]);
      if (!merged) return undefined;
      edited.set(merged.file, merged);
    }
    return new Draft(this.#originals, edited);
  }

  /** The lines of a file that another draft does not have. */
  newLines(file: string, other: Draft): Set<number> {
    return this.#compare(file, other).added;
  }

  hasNew({ file, line }: Line, other: Draft): boolean {
    return this.newLines(file, other).has(line);
  }

  #compare(file: string, other: Draft): { places: number[]; added: Set<number> } {
    const [from, to] = [other.get(file), this.get(file)];
    const [places, added]: [number[], Set<number>] = [[], new Set()];
    if (!from || !to || from === to) return { places, added };
    const [before, after] = [from.text.split('\n'), to.text.split('\n')];
    const removed: number[] = [];
    let next = 1;
    for (const change of diffArrays(before, after)) {
      for (const _ of change.value) {
        if (change.removed) removed.push(places.length);
        if (change.added) added.add(next);
        else places.push(next);
        if (!change.removed) next++;
      }
    }
    // A line that only moved, or was indented.
    for (const at of removed)
      places[at] = [...added].find((line) => after[line - 1]?.trim() === before[at]?.trim()) ?? places[at] ?? 0;
    return { places, added };
  }
}

/** Of whole lines. */
function editsBetween(before: Code, after: Code): Edit[] {
  const edits: Edit[] = [];
  let at = 0;
  for (const { value, added, removed } of diffLines(before.text, after.text)) {
    const [start, end] = [at, added ? at : at + value.length];
    const last = edits.at(-1);
    if (added && last?.end === start) last.text += value;
    else if (added || removed) edits.push({ start, end, text: added ? value : '' });
    at = end;
  }
  return edits;
}
