import type { FlakyResult, FlakyTest } from '../history/flaky.js';
import { oneLine } from '../text/escape.js';
import { firstOf, indent, joinBlocks, type Terminal } from './terminal.js';
import { duration, listCounts, percent, plural, testName } from './words.js';

const SHOWN = 25;

export function flakySummary(result: FlakyResult, terminal: Terminal): string {
  const { colors } = terminal;
  if (result.runs + result.outages === 0)
    return 'There is no history yet. `kiln run` and `kiln burn-in` record it, and `kiln import` reads Playwright reports.\n';
  const [flaky = [], broken = []] = ['flaky', 'broken'].map((verdict) =>
    result.tests.filter((test) => test.verdict === verdict),
  );
  const section = (heading: string, tests: FlakyTest[]): string[] =>
    tests.length === 0
      ? []
      : [`${heading} (${tests.length})`, ...firstOf(tests, SHOWN, (test) => indent(describe(test, terminal)))];
  const found = listCounts([
    [flaky.length, 'flaky'],
    [broken.length, 'broken'],
  ]);
  const outages =
    result.outages > 0 ? ` Left out: ${plural(result.outages, 'run')} in which nearly everything failed.` : '';
  return joinBlocks([
    section(colors.yellow(colors.bold('Flaky')), flaky),
    section(colors.red(colors.bold('Broken')), broken),
    [
      `${found || 'No flaky test seen'} in ${plural(result.runs, 'recorded run')}.${outages}`,
      ...(result.tests.length > 0
        ? [colors.dim('· passed   ↻ passed on retry, or flaky in a burn-in   ✗ failed')]
        : []),
    ],
  ]);
}

function describe(test: FlakyTest, { colors }: Terminal): string[] {
  const marks: Record<string, string> = { '.': colors.green('·'), R: colors.yellow('↻'), F: colors.red('✗') };
  const { low, high } = test.flakeRate;
  const evidence = [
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
  return [
    testName(test) + (test.quarantined ? colors.dim(' (quarantined)') : ''),
    ...indent([
      `${[...test.strip].map((symbol) => marks[symbol]).join('')}  ${evidence.filter(Boolean).join(', ')}`,
      colors.dim(figures.filter(Boolean).join(', ')),
      colors.dim(oneLine(test.commonestError)),
    ]),
  ];
}
