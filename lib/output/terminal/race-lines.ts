import type { Place, Race } from '../../results/race-result.js';
import { IF_OLDER, olderNote } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';
import type { Terminal } from './terminal.js';

const MAX_SOURCE = 100;

/** One race: what was late, what failed, what to write, and how to see it again. */
export function raceLines(race: Race, { colors }: Terminal): string[] {
  const { late, step, failed, delayed, undelayed } = race;
  const quoted = (label: string, { file, line, source }: Place): string[] =>
    source ? [`${colors.dim(oneLine(`${label} ${file}:${line}`))}  ${cutToFit(oneLine(source))}`] : [];
  const isApart = step && (step.file !== failed.file || step.line !== failed.line);
  const advice = race.advice.map(oneLine).map((line) => {
    if (line.startsWith('- ')) return `  ${colors.red(line)}`;
    if (line.startsWith('+ ')) return `  ${colors.green(line)}`;
    return line.startsWith('  ') ? `  ${cutToFit(line)}` : line;
  });
  return [
    `${olderNote(race)}${colors.bold(oneLine(race.summary))}`,
    ...quoted('Late:  ', late),
    ...quoted('From:  ', late.caller ?? {}),
    ...(isApart ? [...quoted('Ahead: ', step), ...quoted('From:  ', step.caller ?? {})] : []),
    ...quoted('Failed:', failed),
    ...quoted('From:  ', failed.caller ?? {}),
    colors.dim(oneLine(failed.message).slice(0, 300)),
    colors.dim(
      `Failed ${delayed.failures} of ${delayed.runs} runs with that delay, and ${undelayed.failures} of ${undelayed.runs} without.`,
    ),
    ...advice,
    `Reproduce: ${colors.cyan(oneLine(race.reproduce))}`,
    ...(race.accept ? [`${IF_OLDER}: ${colors.cyan(oneLine(race.accept))}`] : []),
  ];
}

function cutToFit(source: string): string {
  return source.length > MAX_SOURCE ? `${source.slice(0, MAX_SOURCE - 1)}…` : source;
}
