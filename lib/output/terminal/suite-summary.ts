import { failureOf, isFailure } from '../../results/attempt.js';
import { firstLine } from '../../results/error-signature.js';
import type { ListResult, Outcome, SuiteResult, SuiteTest } from '../../results/suite-result.js';
import { duration, listCounts, plural, testName } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';
import { changedFilesBlock } from './changed-files.js';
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

const SHOWN = 25;

/** Follows the output of the user's own reporters, so failures get one line and retry passes the detail. */
export function suiteSummary(result: SuiteResult, terminal: Terminal): string {
  const { colors } = terminal;
  const section = (outcome: Outcome, heading: string, details: (test: SuiteTest) => string[]): string[] => {
    const tests = result.tests.filter((test) => test.outcome === outcome && !test.quarantined);
    if (tests.length === 0) return [];
    return [
      `${heading} (${tests.length})`,
      ...firstOf(tests, SHOWN, (test) => indent([testName(test), ...indent(details(test))])),
    ];
  };
  const failures = (test: SuiteTest): ReturnType<typeof failureOf>[] => test.attempts.filter(isFailure).map(failureOf);
  const cutShort = !['failed', 'passed', 'inconclusive'].includes(result.status);
  return joinBlocks([
    ...runErrorBlocks(result, terminal),
    section('failed', colors.red(colors.bold('Failed')), (test) =>
      failures(test)
        .slice(-1)
        .map(({ message }) => oneLine(firstLine(message))),
    ),
    section('flaky', colors.yellow(colors.bold('Passed only on retry')), (test) =>
      failures(test)
        .slice(0, 1)
        .flatMap((error) => errorLines(error, terminal)),
    ),
    quarantineSection(result, terminal),
    firstOf(
      result.tests.filter((test) => test.changed),
      SHOWN,
      (test) => [`${testName(test)} ${colors.dim(oneLine(`ran because ${test.changed?.reason}`))}`],
    ),
    changedFilesBlock(result, terminal),
    cutShort ? [] : section('didNotRun', colors.bold('Did not run'), () => []),
    result.tests.length === 0 && result.status === 'error' ? [] : suiteConclusion(result, terminal),
  ]);
}

export function suiteConclusion(result: SuiteResult, terminal: Terminal): string[] {
  const count = (outcome: Outcome): number =>
    result.tests.filter((test) => test.outcome === outcome && !test.quarantined).length;
  const tally = listCounts([
    [count('failed'), 'failed'],
    [count('flaky'), 'passed only on retry'],
    [count('didNotRun'), 'did not run'],
    [count('passed'), 'passed'],
    [count('skipped'), 'skipped'],
    [result.tests.filter((test) => test.quarantined).length, 'quarantined'],
  ]);
  return (
    nothingChanged(result) ?? [
      `${statusWord(result, terminal)}: ${tally || 'no tests'} in ${duration(result.durationMs)}.`,
    ]
  );
}

function quarantineSection({ tests }: SuiteResult, { colors }: Terminal): string[] {
  const words = {
    passed: 'passed',
    failed: 'failed every attempt, so it may be broken and not flaky',
    flaky: 'passed only on retry',
    skipped: 'skipped',
    didNotRun: 'did not run',
  };
  const quarantined = tests
    .filter((test) => test.quarantined)
    .sort((a, b) => Number(b.outcome === 'failed') - Number(a.outcome === 'failed'));
  const lines = firstOf(quarantined, SHOWN, (test) => [`  ${testName(test)} ${colors.dim(words[test.outcome])}`]);
  return quarantined.length === 0
    ? []
    : [`${colors.bold('Quarantined, so not counted')} (${quarantined.length})`, ...lines];
}

export function listSummary(result: ListResult, terminal: Terminal): string {
  const { tests } = result;
  const lines = tests.map((test) => {
    const notes = [
      ...test.tags.filter((tag) => !test.titlePath.join(' ').includes(tag)),
      test.dependency ? '(dependency)' : '',
      test.skipped ? '(skipped)' : '',
      test.quarantined ? '(quarantined)' : '',
      test.changed ? `(${test.changed.reason})` : '',
    ];
    const note = oneLine(notes.filter(Boolean).join(' '));
    return note ? `${testName(test)} ${terminal.colors.dim(note)}` : testName(test);
  });
  const total = `${plural(tests.length, 'test')} in ${plural(new Set(tests.map((test) => test.file)).size, 'file')}.`;
  return joinBlocks([
    ...runErrorBlocks(result, terminal),
    lines,
    changedFilesBlock(result, terminal),
    result.ok || result.doubts ? [total] : [],
  ]);
}
