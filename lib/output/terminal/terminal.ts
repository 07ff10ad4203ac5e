// What the terminal summaries share.
import picocolors from 'picocolors';
import type { Colors } from 'picocolors/types.js';
import type { TestError } from '../../results/attempt.js';
import type { Result } from '../../results/result.js';
import { plural } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';

export interface Terminal {
  colors: Colors;
  columns: number;
  /** An absolute path, as the reader would best see it. */
  showPath(file: string): string;
}

/** For the lines that a page or a comment shares with the terminal. */
export const PLAIN_TEXT: Terminal = { colors: picocolors.createColors(false), columns: 100, showPath: (file) => file };

const ERROR_LINES = 6;

/** The head of an error and where it was thrown. The call log and the stack are in the result and the artifacts. */
export function errorLines({ message, location }: TestError, { colors }: Terminal): string[] {
  const [head = ''] = message.split(/\n\s*Call log:/);
  const lines = head.split(/\r?\n/).filter((line) => line.trim());
  return [
    ...lines.slice(0, ERROR_LINES).map((line) => oneLine(line).slice(0, 300)),
    ...(lines.length > ERROR_LINES ? [colors.dim('…')] : []),
    ...(location ? [colors.dim(oneLine(`at ${location.file}:${location.line}`))] : []),
  ];
}

/** Errors of the run are shown whole: they say what to do. */
export function runErrorBlocks({ errors, doubts = [] }: Result<unknown>, { colors }: Terminal): string[][] {
  const blocks = errors.map(({ message, location }) => {
    const [first = '', ...rest] = message.split(/\r?\n/).map(oneLine);
    const place = location ? [colors.dim(oneLine(`at ${location.file}:${location.line}`))] : [];
    return [`${colors.red(colors.bold('Error:'))} ${first}`, ...indent([...rest, ...place])];
  });
  return [...blocks, ...doubts.map((doubt) => [colors.yellow(oneLine(doubt))])];
}

export function indent(lines: string[], by = 2): string[] {
  return lines.map((line) => (line ? ' '.repeat(by) + line : line));
}

/** Blocks of lines, with an empty line between them. */
export function joinBlocks(blocks: string[][]): string {
  return blocks.flatMap((block) => (block.length > 0 ? [`${block.join('\n')}\n`] : [])).join('\n');
}

/** The first `limit` items, and a line for the rest. */
export function firstOf<Item>(items: Item[], limit: number, render: (item: Item) => string[]): string[] {
  const rest = items.length - limit;
  return [
    ...items.slice(0, limit).flatMap(render),
    ...(rest > 0 ? [`  … and ${rest} more (--json has them all)`] : []),
  ];
}

const STATUS_WORDS = {
  passed: ['green', 'Passed'],
  failed: ['red', 'Failed'],
  inconclusive: ['yellow', 'Inconclusive'],
  error: ['red', 'Could not judge'],
  timedOut: ['red', 'Timed out'],
  interrupted: ['yellow', 'Interrupted'],
} as const;

export function statusWord(result: Result<unknown>, { colors }: Terminal): string {
  const [color, word] = STATUS_WORDS[result.status];
  const unchecked = result.ok && uncheckedIn(result);
  return colors[color](colors.bold(word)) + (unchecked ? `, with ${unchecked}` : '');
}

/** A pass says nothing of these. */
function uncheckedIn({ changedFiles = [] }: Pick<Result<unknown>, 'changedFiles'>): string | undefined {
  const count = changedFiles.filter(({ parts }) => parts.some(({ status }) => status === 'unseen')).length;
  return count > 0 ? `${plural(count, 'changed file')} that Kiln cannot see` : undefined;
}

export function nothingChanged({
  ok,
  tests,
  changedSince,
  changedFiles,
  shard,
  notices,
}: Result<unknown>): string[] | undefined {
  const isIdle = ok && tests.length === 0 && changedSince !== undefined && (shard?.total ?? 1) === 1;
  // A notice may name a setup test that has changed.
  const words =
    notices.length > 0 || changedFiles?.length ? 'No test was selected for the changes' : 'No test has changed';
  const unchecked = uncheckedIn({ changedFiles });
  const passed = unchecked ? ` Passed, with ${unchecked}.` : '';
  return isIdle ? [oneLine(`${words} since ${changedSince}.${passed}`)] : undefined;
}
