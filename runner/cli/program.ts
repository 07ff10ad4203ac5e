import { Command, CommanderError, type OptionValues } from 'commander';
import { EXIT_CODES } from '../../lib/results/result.js';
import type { Ending } from './commands.js';
import { addBurnInFlags, addExecutionFlags, addRunFlags, addSelectionFlags, untangle } from './flags.js';

const HELP = {
  kiln: `
Examples:
  kiln burn-in tests/checkout.spec.ts    Can these tests be trusted?
  kiln run --retries 2                   Run the suite, and list what passed only on retry
  kiln burn-in --help                    The flags of one command

Exit codes: 0 passed, 1 failed, 2 could not judge, 3 inconclusive, 130 interrupted.
Anything after -- goes to Playwright as it is.`,
  run: `
Examples:
  kiln run --retries 2 --workers 50%
  kiln run checkout --project chromium --json > result.json
  kiln run -- --tsconfig tsconfig.e2e.json`,
  burnIn: `
Examples:
  kiln burn-in tests/checkout.spec.ts         Below 5% at 95% confidence: 59 clean runs
  kiln burn-in cart.spec.ts:42 --repeat-each 200 --trace
  kiln burn-in --max-flake-rate 1% --budget 5m -x`,
  list: `
Examples:
  kiln list --grep @smoke
  kiln list --json`,
};

/** The `kiln` command. The commands load only when one runs, which keeps `--help` quick. */
export async function kiln(argv: string[]): Promise<Ending> {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const playwrightArgs = argv.slice(end + 1);
  let ending: Ending = { exitCode: 0 };
  const commands = (): typeof import('./commands.js') => require('./commands.js');
  const action =
    (name: 'run' | 'burnIn' | 'list') =>
    async (files: string[], { deps, x: _, json, ...flags }: OptionValues): Promise<void> => {
      ending = await commands().execute(name, { ...flags, files, noDeps: !deps, playwrightArgs }, Boolean(json));
    };

  const { version }: { version: string } = require('playwright-kiln/package.json');
  const program = new Command('kiln')
    .description('Run a Playwright suite, and find out which of its tests can be trusted.')
    .version(version, '-v, --version')
    .exitOverride()
    .showHelpAfterError('Add --help to see the commands and flags.')
    .addHelpText('after', HELP.kiln);
  const command = (name: string, description: string, examples: string): Command =>
    addSelectionFlags(program.command(name).description(description).addHelpText('after', examples));

  addExecutionFlags(
    addBurnInFlags(command('burn-in', 'run tests many times, and say which are flaky', HELP.burnIn)),
  ).action(action('burnIn'));
  addRunFlags(
    addExecutionFlags(command('run', 'run the suite once, and count what passed only on retry', HELP.run)),
  ).action(action('run'));
  command('list', 'list the selected tests', HELP.list).action(action('list'));

  try {
    await program.parseAsync(untangle(argv.slice(0, end)), { from: 'user' });
    return ending;
  } catch (error) {
    if (error instanceof CommanderError)
      return error.exitCode === 0
        ? { exitCode: 0 }
        : commands().refuseUsage(error.message, argv.slice(0, end).includes('--json'));
    // Node's own exit code for a crash is 1, which would read as a failed test.
    console.error('Kiln crashed. Please report this:', error);
    return { exitCode: EXIT_CODES.error };
  }
}
