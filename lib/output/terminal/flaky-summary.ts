import type { FlakyResult, FlakyTest } from '../../history/flaky.js';
import { duration, listCounts, percent, plural, testName } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';
import { firstOf, indent, joinBlocks, type Terminal } from './terminal.js';

const SHOWN = 25;

export function flakySummary(result: FlakyResult, terminal: Terminal): string {
  const { colors } = terminal;
  const section = (heading: string, verdict: FlakyTest['verdict']): string[] => {
    const tests = result.tests.filter((test) => test.verdict === verdict);
    return tests.length === 0
      ? []
      : [`${heading} (${tests.length})`, ...firstOf(tests, SHOWN, (test) => indent(describe(test, terminal)))];
  };
  const legend = colors.dim('· passed   ↻ passed on retry, or flaky in a burn-in   ✗ failed');
  return joinBlocks([
    section(colors.yellow(colors.bold('Flaky')), 'flaky'),
    section(colors.red(colors.bold('Broken')), 'broken'),
    [flakyConclusion(result), ...(result.tests.length > 0 ? [legend] : [])],
  ]);
}

export function flakyConclusion({ tests, runs, outages }: FlakyResult): string {
  if (runs + outages === 0)
    return 'There is no history yet. `kiln run` and `kiln burn-in` record it, and `kiln import` reads Playwright reports.';
  const found = listCounts(
    ['flaky', 'broken'].map((word) => [tests.filter(({ verdict }) => verdict === word).length, word]),
  );
  const leftOut = outages > 0 ? ` Left out: ${plural(outages, 'run')} in which nearly everything failed.` : '';
  return `${found || 'No flaky test seen'} in ${plural(runs, 'recorded run')}.${leftOut}`;
}

/** What it did, and then what that comes to. */
export function evidenceOf(test: FlakyTest): [string, string] {
  const { low, high } = test.flakeRate;
  const deeds = [
    test.retryPasses > 0 && `passed only on retry in ${test.retryPasses} of ${plural(test.runs, 'run')}`,
    test.failures > 0 && `failed ${test.failures} of ${plural(test.runs, 'run')}`,
    test.mixedCommits > 0 && `passed and failed on ${plural(test.mixedCommits, 'clean commit')}`,
    test.burnInFailures > 0 && `failed ${test.burnInFailures} of ${plural(test.burnInRuns, 'burn-in run')}`,
  ];
  const figures = [
    test.verdict === 'flaky' && `rate ${percent(low, 'down')} to ${percent(high, 'up')}`,
    test.timeLostMs > 0 && `${duration(test.timeLostMs)} lost to retries`,
    `last seen ${test.lastSeen.slice(0, 10)}`,
  ];
  return [deeds.filter(Boolean).join(', '), figures.filter(Boolean).join(', ')];
}

function describe(test: FlakyTest, { colors }: Terminal): string[] {
  const marks: Record<string, string> = { '.': colors.green('·'), R: colors.yellow('↻'), F: colors.red('✗') };
  const [deeds, figures] = evidenceOf(test);
  return [
    testName(test) + (test.quarantined ? colors.dim(' (quarantined)') : ''),
    ...indent([
      `${[...test.strip].map((symbol) => marks[symbol]).join('')}  ${deeds}`,
      colors.dim(figures),
      colors.dim(oneLine(test.commonestError)),
    ]),
  ];
}
