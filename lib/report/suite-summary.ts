import { failureOf, markOf } from '../results/attempt.js';
import { firstLine } from '../results/error-signature.js';
import type { ListResult, Outcome, SuiteResult, SuiteTest } from '../results/suite-result.js';
import { oneLine } from '../text/escape.js';
import { errorLines, firstOf, indent, joinBlocks, runErrorBlocks, statusWord, type Terminal } from './terminal.js';
import { duration, listCounts, plural, testName } from './words.js';

const SHOWN = 25;

/** Follows the output of the user's own reporters, so failures get one line and retry passes the detail. */
export function suiteSummary(result: SuiteResult, terminal: Terminal): string {
  const { colors } = terminal;
  const { counts } = result;
  const section = (outcome: Outcome, heading: string, details: (test: SuiteTest) => string[]): string[] => {
    const tests = result.tests.filter((test) => test.outcome === outcome);
    if (tests.length === 0) return [];
    return [
      `${heading} (${tests.length})`,
      ...firstOf(tests, SHOWN, (test) => indent([testName(test), ...indent(details(test))])),
    ];
  };
  const failures = (test: SuiteTest): ReturnType<typeof failureOf>[] =>
    test.attempts.filter((attempt) => markOf(attempt) === 'fail').map(failureOf);
  const tally = listCounts([
    [counts.failed, 'failed'],
    [counts.flaky, 'passed only on retry'],
    [counts.didNotRun, 'did not run'],
    [counts.passed, 'passed'],
    [counts.skipped, 'skipped'],
  ]);
  const cutShort = result.status !== 'failed' && result.status !== 'passed';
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
    cutShort ? [] : section('didNotRun', colors.bold('Did not run'), () => []),
    result.tests.length === 0 && result.status === 'error'
      ? []
      : [`${statusWord(result, terminal)}: ${tally || 'no tests'} in ${duration(result.durationMs)}.`],
  ]);
}

export function listSummary(result: ListResult, terminal: Terminal): string {
  const { tests } = result;
  const lines = tests.map((test) => {
    const notes = [
      ...test.tags.filter((tag) => !test.titlePath.join(' ').includes(tag)),
      test.dependency ? '(dependency)' : '',
      test.skipped ? '(skipped)' : '',
    ];
    const note = oneLine(notes.filter(Boolean).join(' '));
    return note ? `${testName(test)} ${terminal.colors.dim(note)}` : testName(test);
  });
  const total = `${plural(tests.length, 'test')} in ${plural(new Set(tests.map((test) => test.file)).size, 'file')}.`;
  return joinBlocks([...runErrorBlocks(result, terminal), lines, result.ok ? [total] : []]);
}
