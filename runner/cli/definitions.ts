import { BURN_IN_OPTIONS } from '../commands/burn-in/options.js';
import { DIAGNOSE_OPTIONS } from '../commands/diagnose/options.js';
import { PROFILE_OPTIONS } from '../commands/fixtures/options.js';
import { IMPORT_OPTIONS } from '../commands/import/options.js';
import { MERGE_OPTIONS } from '../commands/merge/options.js';
import {
  ADD_OPTIONS,
  RELEASE_OPTIONS,
  REMOVE_OPTIONS,
  RESOLVE_OPTIONS,
  SYNC_OPTIONS,
} from '../commands/quarantine/options.js';
import { RACE_OPTIONS } from '../commands/races/options.js';
import { REPORT_OPTIONS } from '../commands/report/options.js';
import { REPRODUCE_OPTIONS } from '../commands/reproduce/options.js';
import { RUN_OPTIONS } from '../commands/run/options.js';
import { SHARDS_OPTIONS } from '../commands/shards/options.js';
import { TIMINGS_OPTIONS } from '../commands/timings/options.js';
import { yesOrNo } from '../options/kinds.js';
import type { Declared } from '../options/option.js';
import { LIST_OPTIONS, PLACE_OPTIONS, SUITE_OPTIONS } from '../options/suite-options.js';
import type { CommandName } from './commands.js';

interface Definition {
  name: CommandName;
  description: string;
  options: Declared;
  examples: string[];
}

const KEEP_FLAKES_OUT: Definition[] = [
  {
    name: 'burn-in',
    description: 'run tests many times, and say which are flaky',
    options: BURN_IN_OPTIONS,
    examples: [
      'tests/checkout.spec.ts',
      '--affected=origin/main --races --markdown comment.md',
      'cart.spec.ts:42 --repeat-each 200 --trace',
      'checkout --stress --html report.html',
      '--max-flake-rate 1% --budget 5m -x',
    ],
  },
  {
    name: 'races',
    description: 'make things late on purpose, and name the races that tests lose',
    options: RACE_OPTIONS,
    examples: [
      'tests/checkout.spec.ts',
      'cart.spec.ts:42 --fix',
      '--fix --dry-run > fix.patch',
      '--accept',
      'cart.spec.ts:42 --margin 1s --html races.html',
      '--margin 100 --budget 10m --resume',
    ],
  },
];

const FIND_THE_CAUSE: Definition[] = [
  {
    name: 'diagnose',
    description: 'find out by experiment why a test is flaky',
    options: DIAGNOSE_OPTIONS,
    examples: [
      '--from blob-report',
      'cart.spec.ts:42',
      'cart.spec.ts:42 --workers 2 --budget 5m --html diagnosis.html',
    ],
  },
  {
    name: 'reproduce',
    description: 'run one experiment of a diagnosis or a race until the test fails',
    options: REPRODUCE_OPTIONS,
    examples: ['cart.spec.ts:42 --after cart.spec.ts:7 --trace', 'cart.spec.ts:42 --delay "GET /api/cart" --headed'],
  },
];

const STOP_BLOCKING: Definition[] = [
  {
    name: 'run',
    description: 'run the suite once, and count what passed only on retry',
    options: RUN_OPTIONS,
    examples: [
      '--retries 2 --workers 50%',
      '--coverage',
      'checkout --project chromium --json > result.json',
      '-- --tsconfig tsconfig.e2e.json',
    ],
  },
  {
    name: 'flaky',
    description: 'rank the tests that the history shows to be flaky',
    options: PLACE_OPTIONS,
    examples: ['', '--json'],
  },
  {
    name: 'import',
    description: "add Playwright's JSON or blob reports to the history",
    options: IMPORT_OPTIONS,
    examples: ['results.json', 'blob-report'],
  },
  {
    name: 'quarantine add',
    description: 'quarantine tests, so that they run and cannot fail the run',
    options: ADD_OPTIONS,
    examples: [
      'cart.spec.ts:42 --reason "Races with the price service"',
      '"pays by card" --reason "Sandbox is down" --expires 2030-01-31',
    ],
  },
  {
    name: 'quarantine remove',
    description: 'take tests off the list, with no burn-in',
    options: REMOVE_OPTIONS,
    examples: ['cart.spec.ts:42', '"a title that is gone"'],
  },
  {
    name: 'quarantine list',
    description: 'show what is in quarantine, and why',
    options: SUITE_OPTIONS,
    examples: ['', '--json'],
  },
  {
    name: 'quarantine resolve',
    description: 'settle a merge conflict in the list, and keep both sides',
    options: RESOLVE_OPTIONS,
    examples: [''],
  },
  {
    name: 'quarantine sync',
    description: 'quarantine what the history shows to be flaky',
    options: SYNC_OPTIONS,
    examples: ['--dry-run', '--retry-passes 3 --window 100'],
  },
  {
    name: 'quarantine release',
    description: 'burn in the quarantined tests, and free the stable ones',
    options: RELEASE_OPTIONS,
    examples: ['', 'checkout --max-flake-rate 1%'],
  },
  {
    name: 'report',
    description: 'write one HTML page of the history, the quarantine list and any results',
    options: REPORT_OPTIONS,
    examples: ['', 'burn-in.json --html report.html'],
  },
];

const SPLIT: Definition[] = [
  {
    name: 'shards',
    description: 'choose how many shards to use, and predict their times',
    options: SHARDS_OPTIONS,
    examples: ['--target 10m', '--tests-per-shard 50 --max 8 --json'],
  },
  {
    name: 'timings',
    description: 'write kiln.timings.json, by which shards are balanced',
    options: TIMINGS_OPTIONS,
    examples: ['', 'merged.json'],
  },
  {
    name: 'merge',
    description: 'make one result of all shards, and prove that none is missing',
    options: MERGE_OPTIONS,
    examples: ['shards', 'shards --reporter html --junit results.xml'],
  },
];

const LOOK: Definition[] = [
  {
    name: 'list',
    description: 'list the selected tests',
    options: LIST_OPTIONS,
    examples: ['--grep @smoke', '--json'],
  },
  {
    name: 'fixtures',
    description: 'run the suite, and show its real fixture graph and what it costs',
    options: { ...PROFILE_OPTIONS, mermaid: yesOrNo.flag('--mermaid', 'print the graph as a Mermaid flowchart') },
    examples: ['', '--max-depth 3', 'checkout --mermaid > fixtures.mmd'],
  },
];

/** The commands by the job that people come to do, which is the heading in `--help`. */
export const JOBS: Record<string, Definition[]> = {
  'Keep a new flake out of a pull request': KEEP_FLAKES_OUT,
  'Find out why a test fails in CI': FIND_THE_CAUSE,
  'Stop known flakes from blocking': STOP_BLOCKING,
  'Split a suite over machines': SPLIT,
  'Look at a suite': LOOK,
};

export const DEFINITIONS = Object.values(JOBS).flat();
