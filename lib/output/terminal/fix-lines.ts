// What `fix` adds to the summary of a search for races.
import type { RaceResult, RaceTest, Repair } from '../../results/race-result.js';
import { plural, testName } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';
import { indent, type Terminal } from './terminal.js';

export function mendedLines(test: RaceTest, { colors }: Terminal): string[] {
  const { races = [], repairs = [], notes = [], summary = '' } = test.fix ?? {};
  const lines = [...races.map((race) => race.summary), ...repairs.map(describeRepair), ...notes];
  return [
    `${colors.green(colors.bold(fixWord(test)))} ${colors.bold(testName(test))}`,
    ...indent([...lines.map(oneLine), colors.dim(oneLine(summary))]),
  ];
}

export function fixWord({ fix, verdict }: RaceTest): string {
  if (fix?.outcome !== 'mended') return 'Not mended';
  return verdict === 'held' ? 'Mended' : 'Can be mended';
}

/** What a report says of a test's repair, or of why it has none, beside the edit itself. */
export function fixSentences(test: RaceTest): string[] {
  const { fix } = test;
  return fix
    ? [`${fixWord(test)}. ${fix.summary}`, ...fix.repairs.map(describeRepair), ...(fix.notes ?? []), ...fix.tried]
    : [];
}

function describeRepair({ file, line, summary }: Repair): string {
  return `${file}:${line} ${summary}.`;
}

export function unmendedLines({ fix }: RaceTest, { colors }: Terminal): string[] {
  return fix ? [`${colors.bold('Not mended.')} ${oneLine(fix.summary)}`, ...indent(fix.tried.map(oneLine))] : [];
}

/** Without colours it is the patch to the byte, so that `git apply` takes the whole summary. */
export function patchLines(patch: string, { colors }: Terminal): string[] {
  const colorOf = (line: string): ((text: string) => string) => {
    if (/^(diff |--- |\+\+\+ |@@)/.test(line)) return colors.dim;
    return line.startsWith('+') ? colors.green : line.startsWith('-') ? colors.red : String;
  };
  return patch
    .split('\n')
    .slice(0, -1)
    .map((line) => colorOf(line)(line));
}

export function fixConclusion({ tests }: RaceResult): string[] {
  const racy = tests.filter(({ fix }) => fix);
  const mended = racy.filter(({ fix }) => fix?.outcome === 'mended');
  const count = `${mended.length} of ${plural(racy.length, 'racy test')}`;
  if (mended.some(({ verdict }) => verdict === 'racy')) return [`The patch mends ${count}. No file was changed.`];
  return racy.length > 0 ? [`Mended ${count}.`] : [];
}
