import { Command, CommanderError, type OptionValues } from 'commander';
import { EXIT_CODES } from '../../lib/results/result.js';
import type { CommandName } from './commands.js';
import type { Ending } from './execute.js';
import * as flags from './flags.js';

interface Definition {
  name: CommandName;
  description: string;
  flags: ((command: Command) => Command)[];
  examples: string[];
}

const DEFINITIONS: Definition[] = [
  {
    name: 'burn-in',
    description: 'run tests many times, and say which are flaky',
    flags: [flags.addListFlags, flags.addBurnInFlags, flags.addExecutionFlags],
    examples: [
      'tests/checkout.spec.ts',
      'cart.spec.ts:42 --repeat-each 200 --trace',
      '--max-flake-rate 1% --budget 5m -x',
    ],
  },
  {
    name: 'run',
    description: 'run the suite once, and count what passed only on retry',
    flags: [flags.addListFlags, flags.addExecutionFlags, flags.addRunFlags],
    examples: [
      '--retries 2 --workers 50%',
      'checkout --project chromium --json > result.json',
      '-- --tsconfig tsconfig.e2e.json',
    ],
  },
  {
    name: 'list',
    description: 'list the selected tests',
    flags: [flags.addListFlags],
    examples: ['--grep @smoke', '--json'],
  },
  {
    name: 'fixtures',
    description: 'run the suite, and show its real fixture graph and what it costs',
    flags: [flags.addProfileFlags, flags.addListFlags, flags.addExecutionFlags, flags.addRunFlags],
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

const HELP = `
Examples:
  kiln burn-in tests/checkout.spec.ts    Can these tests be trusted?
  kiln run --retries 2                   Run the suite, and list what passed only on retry
  kiln quarantine sync                   Stop the flaky ones from blocking
  kiln burn-in --help                    The flags of one command

Exit codes: 0 passed, 1 failed, 2 could not judge, 3 inconclusive, 130 interrupted.
Anything after -- goes to Playwright as it is.`;

/** The `kiln` command. What does the work loads only when a command runs, which keeps `--help` quick. */
export async function kiln(argv: string[]): Promise<Ending> {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const [own, playwrightArgs] = [argv.slice(0, end), argv.slice(end + 1)];
  const executor = (): typeof import('./execute.js') => require('./execute.js');
  let ending: Ending = { exitCode: 0 };

  const { version }: { version: string } = require('playwright-kiln/package.json');
  const program = new Command('kiln')
    .description('Run a Playwright suite, and find out which of its tests can be trusted.')
    .version(version, '-v, --version')
    .exitOverride()
    .showHelpAfterError('Add --help to see the commands and flags.')
    .addHelpText('after', HELP);
  let quarantine: Command | undefined;
  for (const { name, description, flags: groups, examples } of DEFINITIONS) {
    const [first = name, second] = name.split(' ');
    if (second)
      quarantine ??= program.command(first).description('add, remove, list, sync and release quarantined tests');
    const command = flags.addCommonFlags(second && quarantine ? quarantine.command(second) : program.command(first));
    for (const addFlags of groups) addFlags(command);
    command
      .description(description)
      .addHelpText('after', `\nExamples:\n${examples.map((args) => `  kiln ${name} ${args}`.trimEnd()).join('\n')}`);
    command.action(async () => {
      ending = await executor().execute(name, toOptions(command, playwrightArgs), own.includes('--json'));
    });
  }

  try {
    await program.parseAsync(flags.untangle(own), { from: 'user' });
    return ending;
  } catch (error) {
    if (error instanceof CommanderError)
      return error.exitCode === 0 ? { exitCode: 0 } : executor().refuseUsage(error.message, own.includes('--json'));
    // Node's own exit code for a crash is 1, which would read as a failed test.
    console.error('Kiln crashed. Please report this:', error);
    return { exitCode: EXIT_CODES.error };
  }
}

/** Flags are options under the same names, but for these few. */
function toOptions(command: Command, playwrightArgs: string[]): OptionValues {
  const { deps, history, keepRuns, x: _, json: __, ...options } = command.opts();
  return {
    ...options,
    files: command.processedArgs[0],
    noDeps: deps === false || undefined,
    playwrightArgs: playwrightArgs.length > 0 ? playwrightArgs : undefined,
    ...(history === undefined ? { keepRuns } : { history: history && { keepRuns } }),
  };
}
