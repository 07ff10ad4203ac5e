import { blocks, RACE_VERDICTS, type RaceResult, type RaceTest, type RaceVerdict } from '../../results/race-result.js';
import { duration, HELD_MEANS, listCounts, plural, RACE_VERDICT_WORDS, testName } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';
import { standingOf } from '../words/searched-test.js';
import { failureGroup, STOP_WORDS } from './burn-in-summary.js';
import { changedFilesBlock } from './changed-files.js';
import { fixConclusion, mendedLines, patchLines, unmendedLines } from './fix-lines.js';
import { raceLines } from './race-lines.js';
import { firstOf, indent, joinBlocks, nothingChanged, runErrorBlocks, statusWord, type Terminal } from './terminal.js';

const SHOWN_TESTS = 40;

/** Races first, by their margins, then the rest. */
export function raceSummary(result: RaceResult, terminal: Terminal): string {
  const { colors } = terminal;
  if (result.status === 'error' && result.tests.every(({ runs }) => runs === 0))
    return joinBlocks(runErrorBlocks(result, terminal));
  const mended = result.tests.filter(({ fix }) => fix?.outcome === 'mended');
  const having = (verdict: RaceVerdict): RaceTest[] =>
    result.tests.filter((test) => test.verdict === verdict && !mended.includes(test));
  const section = (heading: string, tests: RaceTest[]): string[] =>
    tests.length === 0
      ? []
      : [
          `${colors.bold(heading)} (${tests.length})`,
          ...firstOf(tests, SHOWN_TESTS, (test) => indent([testName(test), ...indent(details(test, terminal))])),
        ];
  return joinBlocks([
    ...runErrorBlocks(result, terminal),
    ...[...having('racy'), ...having('flaky'), ...having('broken')].map((test) => [
      `${colors[test.verdict === 'broken' ? 'red' : 'yellow'](colors.bold(RACE_VERDICT_WORDS[test.verdict]))} ${colors.bold(testName(test))}`,
      ...indent(details(test, terminal)),
    ]),
    ...mended.map((test) => mendedLines(test, terminal)),
    section(colors.yellow('Suspected'), having('inconclusive').filter(isSuspected)),
    section(
      colors.yellow('Inconclusive'),
      having('inconclusive').filter((test) => !isSuspected(test)),
    ),
    section(colors.green('Held'), having('held')),
    changedFilesBlock(result, terminal),
    patchLines(result.patch ?? '', terminal),
    [...raceConclusion(result, terminal), ...(result.counts.held > 0 ? [HELD_MEANS] : [])],
  ]);
}

export function raceConclusion(result: RaceResult, terminal: Terminal): string[] {
  const counts = listCounts(RACE_VERDICTS.map((verdict) => [result.counts[verdict], verdict]));
  const runs = result.tests.reduce((total, test) => total + test.runs, 0);
  return (
    nothingChanged(result) ?? [
      `${statusWord(result, terminal)}: ${counts || 'no tests'}. ${plural(runs, 'run')} with delays of up to ${result.marginMs} ms, in ${duration(result.durationMs)}.`,
      ...fixConclusion(result),
      ...(result.stoppedBy ? [STOP_WORDS[result.stoppedBy]] : []),
      ...(result.etaMs ? [`The rest needs about ${duration(result.etaMs)}. Add --resume to go on from here.`] : []),
    ]
  );
}

function isSuspected({ unfinished }: RaceTest): boolean {
  return unfinished?.suspected !== undefined;
}

function details(test: RaceTest, terminal: Terminal): string[] {
  const { races, summary, runs, failureGroups, changed } = test;
  const why = changed ? [oneLine(`Selected because ${changed.reason}.`)] : [];
  if (races.length > 0)
    return [
      ...races.flatMap((race) => ['', ...raceLines(race, terminal)]).slice(1),
      ...unmendedLines(test, terminal),
      ...(test.doubt && !blocks(test) ? [oneLine(test.doubt)] : []),
      ...(test.unfinished ? [oneLine(standingOf(test.unfinished).join(' '))] : []),
      ...why,
    ];
  return [
    `${oneLine(summary)}${runs > 0 ? ` ${terminal.colors.dim(`${plural(runs, 'run')}.`)}` : ''}`,
    ...why,
    ...failureGroups.slice(0, 1).flatMap((group) => failureGroup(group, terminal)),
  ];
}
