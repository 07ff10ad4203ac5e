import type { Command } from 'commander';
import type { CommandName } from './commands.js';
import * as flags from './flags.js';

interface Definition {
  name: CommandName;
  description: string;
  flags: ((command: Command) => Command)[];
  examples: string[];
}

const CI_FLAGS = [flags.addShardFlag, flags.addShardOutFlag, flags.addReportFlags];

export const DEFINITIONS: Definition[] = [
  {
    name: 'burn-in',
    description: 'run tests many times, and say which are flaky',
    flags: [flags.addListFlags, flags.addBurnInFlags, ...CI_FLAGS, flags.addExecutionFlags],
    examples: [
      'tests/checkout.spec.ts',
      '--changed=origin/main --races --markdown comment.md',
      'cart.spec.ts:42 --repeat-each 200 --trace',
      'checkout --stress --html report.html',
      '--max-flake-rate 1% --budget 5m -x',
    ],
  },
  {
    name: 'races',
    description: 'make things late on purpose, and name the races that tests lose',
    flags: [flags.addListFlags, flags.addRaceFlags, ...CI_FLAGS, flags.addExecutionFlags],
    examples: ['tests/checkout.spec.ts', 'cart.spec.ts:42 --margin 1s --html races.html', '--margin 100 --budget 10m'],
  },
  {
    name: 'run',
    description: 'run the suite once, and count what passed only on retry',
    flags: [flags.addListFlags, ...CI_FLAGS, flags.addExecutionFlags, flags.addRunFlags],
    examples: [
      '--retries 2 --workers 50%',
      'checkout --project chromium --json > result.json',
      '-- --tsconfig tsconfig.e2e.json',
    ],
  },
  {
    name: 'diagnose',
    description: 'find out by experiment why a test is flaky',
    flags: [flags.addSelectionFlags, flags.addMarginFlag, flags.addLabFlags, flags.addHtmlFlag],
    examples: ['cart.spec.ts:42', 'cart.spec.ts:42 --workers 2 --budget 5m --html diagnosis.html'],
  },
  {
    name: 'reproduce',
    description: 'run one experiment of a diagnosis or a race until the test fails',
    flags: [flags.addSelectionFlags, flags.addExperimentFlags, flags.addLabFlags],
    examples: ['cart.spec.ts:42 --after cart.spec.ts:7 --trace', 'cart.spec.ts:42 --delay "GET /api/cart" --headed'],
  },
  {
    name: 'report',
    description: 'write one HTML page of the history, the quarantine list and any results',
    flags: [(command) => command.argument('[result...]', 'results that --json printed'), flags.addHtmlFlag],
    examples: ['', 'burn-in.json --html report.html'],
  },
  {
    name: 'list',
    description: 'list the selected tests',
    flags: [flags.addListFlags, flags.addShardFlag],
    examples: ['--grep @smoke', '--json'],
  },
  {
    name: 'fixtures',
    description: 'run the suite, and show its real fixture graph and what it costs',
    flags: [flags.addProfileFlags, flags.addHtmlFlag, flags.addListFlags, flags.addExecutionFlags, flags.addRunFlags],
    examples: ['', '--max-depth 3', 'checkout --mermaid > fixtures.mmd'],
  },
  {
    name: 'flaky',
    description: 'rank the tests that the history shows to be flaky',
    flags: [],
    examples: ['', '--json'],
  },
  {
    name: 'import',
    description: "add Playwright's JSON or blob reports to the history",
    flags: [
      (command) => command.argument('<report...>', 'a report, or a folder of them'),
      flags.addDryRunFlag,
      flags.addKeepRunsFlag,
    ],
    examples: ['results.json', 'blob-report'],
  },
  {
    name: 'merge',
    description: 'make one result of all shards, and prove that none is missing',
    flags: [flags.addMergeFlags, flags.addReportFlags],
    examples: ['shards', 'shards --reporter html --junit results.xml'],
  },
  {
    name: 'shards',
    description: 'choose how many shards to use, and predict their times',
    flags: [flags.addTargetFlags, flags.addListFlags],
    examples: ['--target 10m', '--tests-per-shard 50 --max 8 --json'],
  },
  {
    name: 'timings',
    description: 'write kiln.timings.json, by which shards are balanced',
    flags: [
      (command) => command.argument('[result...]', 'results that --json printed (default: the history)'),
      flags.addDryRunFlag,
    ],
    examples: ['', 'merged.json'],
  },
  {
    name: 'quarantine add',
    description: 'quarantine tests, so that they run and cannot fail the run',
    flags: [flags.addDryRunFlag, flags.addSelectionFlags, flags.addEntryFlags],
    examples: [
      'cart.spec.ts:42 --reason "Races with the price service"',
      '"pays by card" --reason "Sandbox is down" --expires 2030-01-31',
    ],
  },
  {
    name: 'quarantine remove',
    description: 'take tests off the list, with no burn-in',
    flags: [flags.addDryRunFlag, flags.addSelectionFlags],
    examples: ['cart.spec.ts:42', '"a title that is gone"'],
  },
  { name: 'quarantine list', description: 'show what is in quarantine, and why', flags: [], examples: ['', '--json'] },
  {
    name: 'quarantine resolve',
    description: 'settle a merge conflict in the list, and keep both sides',
    flags: [flags.addDryRunFlag],
    examples: [''],
  },
  {
    name: 'quarantine sync',
    description: 'quarantine what the history shows to be flaky',
    flags: [flags.addDryRunFlag, flags.addPolicyFlags],
    examples: ['--dry-run', '--retry-passes 3 --window 100'],
  },
  {
    name: 'quarantine release',
    description: 'burn in the quarantined tests, and free the stable ones',
    flags: [flags.addDryRunFlag, flags.addSelectionFlags, flags.addBurnInFlags, flags.addExecutionFlags],
    examples: ['', 'checkout --max-flake-rate 1%'],
  },
];
