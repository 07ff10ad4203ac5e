import type { Place, Race } from '../../results/race-result.js';
import { IF_OLDER, olderNote } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';
import type { Terminal } from './terminal.js';

/** One race: what was late, what failed, what to write, and how to see it again. */
export function raceLines(race: Race, { colors }: Terminal): string[] {
  const { late, step, failed, delayed, undelayed } = race;
  const quoted = (label: string, { file, line, source }: Place): string[] =>
    source ? [`${colors.dim(oneLine(`${label} ${file}:${line}`))}  ${oneLine(source)}`] : [];
  const advice = race.advice.map(oneLine).map((line) => {
    if (line.startsWith('- ')) return `  ${colors.red(line)}`;
    if (line.startsWith('+ ')) return `  ${colors.green(line)}`;
    return line.startsWith('  ') ? `  ${line}` : line;
  });
  return [
    `${olderNote(race)}${colors.bold(oneLine(race.summary))}`,
    ...quoted('Late:  ', late),
    ...quoted('From:  ', late.caller ?? {}),
    ...(step && (step.file !== failed.file || step.line !== failed.line) ? quoted('Ahead: ', step) : []),
    ...quoted('Failed:', failed),
    colors.dim(oneLine(failed.message).slice(0, 300)),
    colors.dim(
      `Failed ${delayed.failures} of ${delayed.runs} runs with that delay, and ${undelayed.failures} of ${undelayed.runs} without.`,
    ),
    ...advice,
    `Reproduce: ${colors.cyan(oneLine(race.reproduce))}`,
    ...(race.accept ? [`${IF_OLDER}: ${colors.cyan(oneLine(race.accept))}`] : []),
  ];
}
