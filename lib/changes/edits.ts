import type { Statement } from '@babel/types';
import { addTo } from '../add-to.js';
import type { Span } from './file-change.js';
import { bodyOf, declaresTests, fingerprint, groupsLooseTests, parseSource, setsSerialMode, spanOf } from './syntax.js';

/**
 * Where a source file's code differs from what it was. Each edit is the statements around it, innermost first. It bears
 * on the tests in the first of them that has any, or if none has, on the whole file.
 */
export function findEdits(before: string | undefined, after: string, file: string): Span[][] {
  const [old, now] = [before === undefined ? undefined : parseSource(before, file), parseSource(after, file)];
  if (!old || !now) return before === after ? [] : [[]];
  return findEditsIn(old, now);
}

export function findEditsIn(old: Statement[], now: Statement[]): Span[][] {
  return compare(old, now, [], true);
}

/** Equal for two files that differ only in comments and layout. */
export function contentKey(text: string, file: string): string {
  const statements = parseSource(text, file);
  return statements ? fingerprint(statements) : text;
}

/**
 * `isLoose` holds among tests that stand alone. It does not in a serial group, nor inside a test, a hook or a function,
 * where a call may have the shape of a test and be none.
 */
function compare(old: Statement[], now: Statement[], around: Span[], mayBeLoose: boolean): Span[][] {
  const isLoose = mayBeLoose && !now.some(setsSerialMode);
  const unmatched = new Map<string, Statement[]>();
  for (const statement of old) addTo(unmatched, fingerprint(statement), statement);
  const counterparts = new Map(now.map((statement) => [statement, unmatched.get(fingerprint(statement))?.shift()]));
  const gone = new Set([...unmatched.values()].flat());
  const goneByHead = new Map<string, Statement[]>();
  for (const statement of gone) addTo(goneByHead, fingerprint(statement, bodyOf(statement)), statement);

  const edits = now
    .filter((statement) => !counterparts.get(statement))
    .flatMap((statement) => {
      const body = bodyOf(statement);
      const earlier = body && goneByHead.get(fingerprint(statement, body))?.shift();
      const within = [spanOf(statement), ...around];
      if (!earlier) return [within];
      gone.delete(earlier);
      counterparts.set(statement, earlier);
      return compare(bodyOf(earlier) ?? [], body, within, isLoose && groupsLooseTests(statement));
    });

  // A loose test that was deleted or moved affects no other. A hook or a constant does, and so does anything inside a test.
  const matters = (statement: Statement): boolean => !isLoose || !declaresTests(statement);
  const kept = now.flatMap((statement) => counterparts.get(statement) ?? []).filter(matters);
  const reordered = kept.some((statement, index) => (statement.start ?? 0) < (kept[index - 1]?.start ?? 0));
  return reordered || [...gone].some(matters) ? [...edits, around] : edits;
}
