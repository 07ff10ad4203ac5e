import { CHANGE_STATUSES, type ChangedFile } from '../../results/changed-file.js';
import type { Result } from '../../results/result.js';
import { oneLine } from '../../text/escape.js';
import { firstOf, type Terminal } from './terminal.js';

const SHOWN_PARTS = 40;

/** Under `affected`: how far each change is checked. What Kiln knows least of comes first, so that no limit cuts it off. */
export function changedFilesBlock(
  { changedFiles = [], changedSince }: Result<unknown>,
  { colors }: Terminal,
): string[] {
  if (changedFiles.length === 0) return [];
  return [
    `${colors.bold('Changed files')} (${changedFiles.length})${changedSince ? oneLine(` since ${changedSince}`) : ''}`,
    ...firstOf(changeLines(changedFiles), SHOWN_PARTS, ({ place, summary, isChecked }) => [
      `  ${place}: ${(isChecked ? colors.dim : colors.yellow)(summary)}`,
    ]),
  ];
}

export function changeLines(files: ChangedFile[]): { place: string; summary: string; isChecked: boolean }[] {
  const order = [...CHANGE_STATUSES.slice(1), 'run'];
  return files
    .flatMap(({ file, parts }) => parts.map((part) => ({ file, ...part })))
    .sort((a, b) => order.indexOf(a.status) - order.indexOf(b.status))
    .map(({ file, line, name, summary, selected }) => ({
      place: oneLine(`${file}${line ? `:${line}` : ''}${name ? ` ${name}` : ''}`),
      summary,
      isChecked: selected > 0,
    }));
}
