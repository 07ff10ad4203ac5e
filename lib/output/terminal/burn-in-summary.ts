import type { FailureGroup } from '../../results/attempt.js';
import type { BurnInResult, BurnInTest, Verdict } from '../../results/burn-in-result.js';
import { bySmallestMargin } from '../../results/race-result.js';
import {
  causeNote,
  describeConditions,
  duration,
  HELD_MEANS,
  listCounts,
  percent,
  plural,
  shorten,
  stressNote,
  testName,
  USED_UP,
} from '../../results/words.js';
import { oneLine, shellCommand } from '../../text/escape.js';
import { changedFilesBlock } from './changed-files.js';
import { raceLines } from './race-lines.js';
import {
  errorLines,
  firstOf,
  indent,
  joinBlocks,
  nothingChanged,
  runErrorBlocks,
  statusWord,
  type Terminal,
} from './terminal.js';

const SHOWN_TESTS = 40;
const SHOWN_ERRORS = 3;
const RACES_HINT = 'Repeats catch a race only by luck. Add --races to bring races out on purpose.';

export const STOP_WORDS = {
  budget: 'The time budget ended before all the evidence was in.',
  maxFailures: 'Stopped early, as asked, on finding a flaky or broken test.',
};

/** What needs attention first, then the rest, then the claim. */
export function burnInSummary(result: BurnInResult, terminal: Terminal): string {
  const { colors } = terminal;
  const having = (verdict: Verdict): BurnInTest[] => result.tests.filter((test) => test.verdict === verdict);
  const section = (heading: string, tests: BurnInTest[]): string[] =>
    tests.length === 0
      ? []
      : [
          `${heading} (${tests.length})`,
          ...firstOf(tests, SHOWN_TESTS, (test) => indent(cleanTest(test, result, terminal))),
        ];
  const neverStarted = result.status === 'error' && result.tests.every((test) => test.runs === 0);
  if (neverStarted) return joinBlocks(runErrorBlocks(result, terminal));
  return joinBlocks([
    ...runErrorBlocks(result, terminal),
    ...[...bySmallestMargin(having('flaky')), ...having('broken')].map((test) => failingTest(test, result, terminal)),
    section(colors.yellow(colors.bold('Inconclusive')), having('inconclusive')),
    section(colors.green(colors.bold('Stable')), having('stable')),
    changedFilesBlock(result, terminal),
    pointsToRaces(result) ? [colors.dim(RACES_HINT)] : [],
    burnInConclusion(result, terminal),
  ]);
}

function pointsToRaces({ raceMarginMs, counts }: BurnInResult): boolean {
  return raceMarginMs === undefined && counts.stable > 0;
}

export function strip(runs: string, width: number, { colors }: Terminal): string {
  return shorten(runs, width).replace(/F+|\.+/g, (same) =>
    same.startsWith('F') ? colors.red('✗'.repeat(same.length)) : colors.green('·'.repeat(same.length)),
  );
}

function failingTest(test: BurnInTest, result: BurnInResult, terminal: Terminal): string[] {
  const { colors } = terminal;
  const { low, high } = test.failureRate;
  const word = test.cause === 'coldStart' ? 'Cold start' : 'Flaky';
  const label = test.verdict === 'flaky' ? colors.yellow(colors.bold(word)) : colors.red(colors.bold('Broken'));
  const races = test.races?.flatMap((race) => ['', ...raceLines(race, terminal)]).slice(1) ?? [];
  if (test.races?.some(({ older }) => !older))
    return [`${label} ${colors.bold(testName(test))}`, ...indent([...races, ...stateNote(test)])];
  const rate =
    test.verdict === 'flaky' && !test.cause
      ? `: between ${percent(low, 'down')} and ${percent(high, 'up')} of the time, at ${percent(result.claim.confidence)} confidence`
      : '';
  const otherErrors = test.failureGroups.length - SHOWN_ERRORS;
  return [
    `${label} ${colors.bold(testName(test))}`,
    ...indent([
      strip(test.strip, stripWidth(terminal), terminal),
      `Failed ${test.failures} of ${plural(test.runs, 'run')}${rate}.`,
      ...stateNote(test),
      ...test.failureGroups.slice(0, SHOWN_ERRORS).flatMap((group) => ['', ...failureGroup(group, terminal)]),
      ...(otherErrors > 0 ? [`… and ${plural(otherErrors, 'other error')}`] : []),
      '',
      `Reproduce: ${colors.cyan(oneLine(test.reproduce ?? ''))}`,
      ...(races.length > 0 ? ['', ...races] : []),
    ]),
  ];
}

export function failureGroup({ count, error, attempt }: FailureGroup, terminal: Terminal): string[] {
  const [first = '', ...rest] = errorLines(error, terminal);
  const files = attempt.attachments.flatMap(({ name, path }) => {
    if (!path) return [];
    const shown = terminal.showPath(path);
    return [
      oneLine(
        `${name}: ${name === 'trace' ? shellCommand(['npx', 'playwright', 'show-trace', shown], process.platform) : shown}`,
      ),
    ];
  });
  const label = `${count}× `;
  const stress = attempt.stress ? [oneLine(stressNote(attempt.stress))] : [];
  return [
    terminal.colors.red(label) + first,
    ...indent([...rest, ...stress, ...files.map((file) => terminal.colors.dim(file))], label.length),
  ];
}

function cleanTest(test: BurnInTest, result: BurnInResult, terminal: Terminal): string[] {
  const unrepeated = test.raceSearch?.runs ? 'was searched for races, and not repeated' : 'never ran';
  if (test.runs === 0) return [`${testName(test)} ${terminal.colors.dim(unrepeated)}`, ...indent(stateNote(test))];
  if (causeNote(test))
    return [
      testName(test),
      ...indent([
        strip(test.strip, stripWidth(terminal), terminal),
        ...stateNote(test),
        ...test.failureGroups.slice(0, 1).flatMap((group) => failureGroup(group, terminal)),
      ]),
    ];
  const evidence = `${plural(test.runs, 'run')}, ${test.freshRuns} fresh, failure rate below ${percent(test.failureRate.high, 'up')}`;
  const waiting = test.verdict === 'inconclusive' && test.unexplainedFailures > 0;
  return [
    testName(test),
    ...indent([
      `${strip(test.strip, stripWidth(terminal) - evidence.length - 4, terminal)}  ${terminal.colors.dim(evidence)}`,
      ...(waiting
        ? [
            `It failed in a reused worker, and ${result.stoppedBy ? 'there was no time' : 'Kiln was not able'} to bring that back. Try --fresh.`,
          ]
        : []),
      ...stateNote(test),
      ...(test.races ?? []).flatMap((race) => raceLines(race, terminal)),
    ]),
  ];
}

export function stateNote(test: BurnInTest): string[] {
  const { carriesState, quarantined, verdict, changed, conditions, raceSearch, dates, discountedFailures = 0 } = test;
  return [
    ...[causeNote(test) ?? []].flat(),
    ...(discountedFailures > 0 && !carriesState && test.failures === 0
      ? [
          `It failed ${plural(discountedFailures, 'time')} in reused workers, always where the state of another test had led.`,
        ]
      : []),
    ...(raceSearch && (raceSearch.verdict !== 'racy' || verdict === 'inconclusive') && raceSearch.summary !== USED_UP
      ? [oneLine(raceSearch.summary)]
      : []),
    ...(dates && dates.summary !== causeNote(test) ? [dates.summary] : []),
    ...(conditions ? [describeConditions(conditions)] : []),
    ...(changed
      ? [oneLine(`Selected because ${changed.reason}${changed.direct ? '' : ', so it gets a share of the runs'}.`)]
      : []),
    ...(carriesState && test.freshRuns === test.runs
      ? ['It carries state between runs in one worker, so only fresh workers were used to judge it.']
      : []),
    ...(quarantined
      ? [`It is quarantined.${verdict === 'stable' ? ' If it has been fixed, run `kiln quarantine release`.' : ''}`]
      : []),
  ];
}

export function burnInConclusion(result: BurnInResult, terminal: Terminal): string[] {
  return nothingChanged(result) ?? [...tally(result, terminal), ...claim(result)];
}

function tally(result: BurnInResult, terminal: Terminal): string[] {
  const { flaky, broken, inconclusive, stable, skipped } = result.counts;
  const counts = listCounts([
    [flaky, 'flaky'],
    [broken, 'broken'],
    [inconclusive, 'inconclusive'],
    [stable, 'stable'],
    [skipped, 'skipped'],
  ]);
  const total = (field: 'runs' | 'freshRuns'): number => result.tests.reduce((sum, test) => sum + test[field], 0);
  const runs = `${plural(total('runs'), 'run')}, ${total('freshRuns')} of them in fresh workers`;
  return [
    `${statusWord(result, terminal)}: ${counts || 'no tests'}. ${runs}, in ${duration(result.durationMs)}.`,
    ...(result.stoppedBy ? [STOP_WORDS[result.stoppedBy]] : []),
  ];
}

/** The weakest bound among the stable tests holds for all of them. */
function claim(result: BurnInResult): string[] {
  const stable = result.tests.filter((test) => test.verdict === 'stable');
  if (stable.length === 0) return [];
  const { exact, maxFlakeRate, confidence } = result.claim;
  const weakest = stable.reduce((high, test) => Math.max(high, test.failureRate.high), 0);
  const bound = exact || weakest > maxFlakeRate ? percent(weakest, 'up') : percent(maxFlakeRate);
  return [
    ...(stable.some(({ raceSearch }) => raceSearch) ? [HELD_MEANS] : []),
    ...freshClaim(stable),
    `Stable means no failure seen, and a failure rate below ${bound} at ${percent(confidence)} confidence.`,
  ];
}

function freshClaim(stable: BurnInTest[]): string[] {
  const warm = stable.filter(({ runs, freshRuns }) => freshRuns < runs);
  const weakest = Math.max(0, ...warm.map(({ freshFailureRate }) => freshFailureRate?.high ?? 0));
  return weakest > 0
    ? [
        `Some runs reused a worker, so a flake that needs a new one is only shown to be below ${percent(weakest, 'up')}. --fresh starts a worker for every run.`,
      ]
    : [];
}

function stripWidth({ columns }: Terminal): number {
  return Math.max(50, columns - 4);
}
