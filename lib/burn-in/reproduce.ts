import type { TestRef } from '../results/test-ref.js';
import { escapeRegExp, shellCommand } from '../text/escape.js';

export interface Invocation {
  /** Turns a test's `file` into a path from the folder that the command will be typed in. */
  pathOf: (file: string) => string;
  /** The flags of this burn-in that bear on how tests behave. */
  flags: string[];
  platform: NodeJS.Platform;
}

/** A command that burns in one test. `neighbours` are the tests it has to be told from. */
export function reproduceCommand(
  test: TestRef,
  neighbours: TestRef[],
  { pathOf, flags, platform }: Invocation,
): string {
  const sharesLine = (other: TestRef): boolean =>
    other.id !== test.id && other.project === test.project && other.file === test.file && other.line === test.line;
  const needsTitle = test.line === 0 || neighbours.some(sharesLine);
  return shellCommand(
    [
      ...['npx', 'kiln', 'burn-in'],
      test.line > 0 ? `${pathOf(test.file)}:${test.line}` : pathOf(test.file),
      ...(test.project ? [`--project=${test.project}`] : []),
      // Playwright matches against the titles with the tags after them.
      ...(needsTitle ? [`--grep= ${escapeRegExp(test.title)}( @\\S+)*$`] : []),
      ...flags,
    ],
    platform,
  );
}
