import type { TestRef } from '../results/test-ref.js';
import { escapeRegExp, shellCommand } from '../text/escape.js';
import type { Unit } from './plan.js';

/** Beyond this, the command names the whole file. */
const MAX_LINES = 3;

export interface Invocation {
  /** Turns a test's `file` into a path from the folder that the command will be typed in. */
  pathOf: (file: string) => string;
  /** The flags of this burn-in that bear on how tests behave. */
  flags: string[];
  platform: NodeJS.Platform;
}

/** A command that burns in one test, after those that ran before it in its unit. */
export function reproduceCommand(test: TestRef, units: Unit[], { pathOf, flags, platform }: Invocation): string {
  const unit: TestRef[] = units.find(({ tests }) => tests.some(({ id }) => id === test.id))?.tests ?? [test];
  const wanted = unit.slice(0, unit.findIndex(({ id }) => id === test.id) + 1);
  const lines = [...new Set(wanted.map(({ line }) => line))];
  const sharesLine = (other: TestRef): boolean =>
    other.id !== test.id && other.project === test.project && other.file === test.file && other.line === test.line;
  const needsTitle = wanted.length === 1 && (test.line === 0 || units.some(({ tests }) => tests.some(sharesLine)));
  return shellCommand(
    [
      ...['npx', 'kiln', 'burn-in'],
      ...(lines.includes(0) || lines.length > MAX_LINES
        ? [pathOf(test.file)]
        : lines.map((line) => `${pathOf(test.file)}:${line}`)),
      ...(test.project ? [`--project=${test.project}`] : []),
      ...(needsTitle ? [titleFlag(test)] : []),
      ...flags,
    ],
    platform,
  );
}

/** Playwright matches against the titles with the tags after them, and without the slashes it ignores case. */
export function titleFlag({ title }: TestRef): string {
  return `--grep=/ ${escapeRegExp(title)}( @\\S+)*$/`;
}
