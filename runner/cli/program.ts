import path from 'node:path';
import { Command, CommanderError } from 'commander';
import { EXIT_CODES } from '../../lib/results/result.js';
import { addFlags } from './add-flags.js';
import { JOBS } from './definitions.js';
import type { Exit } from './execute.js';
import { equivalentIn } from './playwright-habits.js';
import { untangle } from './untangle.js';

const HELP = `
Examples:
  kiln burn-in --affected --races        Does this branch make a test flaky?
  kiln races cart.spec.ts --fix          Which races can these lose? Mend them.
  kiln diagnose cart.spec.ts:42          Why is this one flaky?
  kiln run --retries 2                   What passes only on retry?
  kiln quarantine sync                   Stop those from blocking.
  kiln burn-in --help                    The flags of one command

From a script, each command is a function: import { runSuite } from 'playwright-kiln'.
Exit codes: 0 passed, 1 failed, 2 could not judge, 3 inconclusive, 130 interrupted.
Anything after -- goes to Playwright as it is.
A skill for coding agents: ${path.resolve(__dirname, '../../../docs/skills/kiln/SKILL.md')}`;

/** The `kiln` command. What does the work loads only when a command runs, which keeps `--help` quick. */
export async function kiln(argv: string[]): Promise<Exit> {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const [own, playwrightArgs] = [argv.slice(0, end), argv.slice(end + 1)];
  const executor = (): typeof import('./execute.js') => require('./execute.js');
  let ending: Exit = { exitCode: 0 };

  const { version }: { version: string } = require('playwright-kiln/package.json');
  const program = new Command('kiln')
    .description('Run a Playwright suite, and find out which of its tests can be trusted.')
    .version(version, '-v, --version')
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(`${explained(text)}\n`) })
    .showHelpAfterError('Add --help to see the commands and flags.')
    .addHelpText('after', HELP);
  for (const [job, definitions] of Object.entries(JOBS)) {
    program.commandsGroup(`${job}:`);
    for (const { name, description, options, examples } of definitions) {
      const command = addCommand(program, name);
      const readFlags = addFlags(command, options);
      const lines = examples.map((args) => `  kiln ${name} ${args}`.trimEnd());
      command.description(description).addHelpText('after', `\nExamples:\n${lines.join('\n')}`);
      command.action(async () => {
        const given = { ...readFlags(), ...(playwrightArgs.length > 0 && { playwrightArgs }) };
        ending = await executor().execute(name, given, own);
      });
    }
  }
  program.commandsGroup('Help:').helpCommand(true);

  try {
    await program.parseAsync(untangle(own), { from: 'user' });
    return ending;
  } catch (error) {
    if (error instanceof CommanderError)
      return error.exitCode === 0 ? { exitCode: 0 } : executor().refuseUsage(explained(error.message), own);
    // Node's own exit code for a crash is 1, which would read as a failed test.
    console.error('Kiln crashed. Please report this:', error);
    return { exitCode: EXIT_CODES.error };
  }
}

/** A name of two words is a subcommand of `quarantine`. */
function addCommand(program: Command, name: string): Command {
  const [first = name, second] = name.split(' ');
  if (!second) return program.command(first);
  const parent =
    program.commands.find((command) => command.name() === first) ??
    program.command(first).description('add, remove, list, sync, resolve and release quarantined tests');
  return parent.command(second);
}

function explained(message: string): string {
  const equivalent = equivalentIn(message);
  return equivalent ? `${message.split('\n')[0]}\n${equivalent}` : message.trimEnd();
}
