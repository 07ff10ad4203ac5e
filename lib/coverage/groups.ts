// For each changed function, the tests that run it, by the suite's imports and by the coverage record.
import type { ChangedFunction, FileChange } from '../changes/file-change.js';
import { hasFunctions, namesAround, TOP_LEVEL } from '../changes/functions.js';
import type { ChangedCode } from '../changes/select.js';
import type { Checkout, RecordLookup } from './lookup.js';

/** Tests are named as `nameKeyOf` has them, and paths are relative to the config's folder. */
export interface Group extends ChangedCode {
  tests: Set<string>;
  /** How much of the file a test runs. */
  depthOf?(test: string): number;
  /** Why it has no test, if it has none. `new`: the record lacks it. `same`: no code that runs has changed. */
  lack: 'notRun' | 'new' | 'notLoaded' | 'unseen' | 'same' | 'filtered';
  isOfPages?: boolean;
}

export interface SuiteFacts {
  /** For each test that `changed` selects, the changed code that it may reach. */
  through: [test: string, code: ChangedCode[]][];
  /** What the specs import. */
  files: Set<string>;
  /** The config and global set-up, and what they import. */
  global: Set<string>;
}

export interface PageFacts {
  lookup: RecordLookup;
  /** By its index in the record. Nothing for a test that is not among those at hand. */
  names: (string | undefined)[];
  read: Checkout['read'];
}

const WHOLE_FILE: ChangedFunction = { name: TOP_LEVEL, prints: [] };

/** Every file has at least one. One that both specs and pages load has those of both. */
export function groupsOf(changes: FileChange[], suite: SuiteFacts, pages: PageFacts | undefined): Group[] {
  const ofSuite = groupsOfSuite(suite);
  const moved = new Set(changes.flatMap(({ movedFrom }) => movedFrom ?? []));
  const isOlder = !pages || isFromBefore(changes, suite, pages);
  return changes.flatMap((change): Group[] => {
    const { file, isGone } = change;
    const groups = [...(ofSuite.get(file)?.values() ?? []), ...(pages ? groupsOfPages(change, pages) : [])];
    if (suite.global.has(file)) return [...groups, { file, tests: new Set(), lack: 'unseen' }];
    if (groups.length > 0 || (isGone && moved.has(file))) return groups;
    return [{ file, tests: new Set(), lack: pages?.lookup.has(file) ? 'same' : lackOf(change, suite, isOlder) }];
  });
}

function lackOf({ file, isNew, isGone, code }: FileChange, suite: SuiteFacts, isRecordOlder: boolean): Group['lack'] {
  if (suite.files.has(file)) return 'notRun';
  if (code?.functions.length === 0) return 'same';
  if (!hasFunctions(file)) return 'unseen';
  return isNew && !isGone && isRecordOlder ? 'new' : 'notLoaded';
}

/** No page may have loaded a new file only because a server's file, which has been edited since, did not yet import it. */
function isFromBefore(changes: FileChange[], suite: SuiteFacts, { lookup, names, read }: PageFacts): boolean {
  const unloaded = changes.flatMap(({ file, isGone }) =>
    isGone || !hasFunctions(file) || suite.files.has(file) || lookup.has(file) ? [] : [file],
  );
  return unloaded.length > 0 && lookup.testsRecordedBefore(unloaded, read).some((at) => names[at]);
}

function groupsOfSuite({ through }: SuiteFacts): Map<string, Map<string | undefined, Group>> {
  const byFile = new Map<string, Map<string | undefined, Group>>();
  for (const [test, codes] of through)
    for (const code of codes) {
      const byName = byFile.get(code.file) ?? new Map<string | undefined, Group>();
      const group = byName.get(code.name) ?? { ...code, tests: new Set<string>(), lack: 'notRun' };
      group.tests.add(test);
      byFile.set(code.file, byName.set(code.name, group));
    }
  return byFile;
}

function groupsOfPages({ file, movedFrom, code }: FileChange, { lookup, names }: PageFacts): Group[] {
  const known = [file, movedFrom].find((each) => each && lookup.has(each));
  if (!known) return [];
  let depths: Map<string | undefined, number> | undefined;
  const depthOf = (test: string): number => {
    depths ??= new Map(Array.from(lookup.depthsIn(known), (depth, at) => [names[at], depth]));
    return depths.get(test) ?? 0;
  };
  const edited = code?.functions ?? [WHOLE_FILE];
  const editedNames = new Set(edited.map(({ name }) => name));
  // A router may go by where a file lies.
  const isOnlyMoved = movedFrom && !editedNames.has(TOP_LEVEL);
  return [...edited, ...(isOnlyMoved ? [WHOLE_FILE] : [])].flatMap((changed): Group[] => {
    const isInsideAnother = namesAround(changed.name).some((name) => editedNames.has(name));
    if (isInsideAnother && !lookup.knows(known, changed)) return [];
    const ran = lookup.testsThatRun(known, changed);
    if (!ran && !changed.lines && changed.name !== TOP_LEVEL) return [];
    const tests = new Set(ran?.flatMap((at) => names[at] ?? []));
    const where = changed.name === TOP_LEVEL ? {} : { name: changed.name, line: changed.lines?.from };
    return [
      { file, ...where, tests, depthOf, isOfPages: true, lack: !ran ? 'new' : ran.length > 0 ? 'filtered' : 'notRun' },
    ];
  });
}
