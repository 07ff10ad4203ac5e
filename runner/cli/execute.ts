import type { OptionValues } from 'commander';
import { KilnError } from '../../lib/kiln-error.js';
import { runErrorBlocks } from '../../lib/output/terminal/terminal.js';
import type { KilnEvent } from '../../lib/results/events.js';
import { type Result, toResult } from '../../lib/results/result.js';
import type { TestRef } from '../../lib/results/test-ref.js';
import { mask } from '../../lib/secrets/mask.js';
import { toFlag } from '../../lib/text/to-flag.js';
import { type Answer, COMMANDS, type CommandName } from './commands.js';
import { Display } from './display.js';
import { fromHere } from './from-here.js';
import { catchInterrupts } from './interrupts.js';
import { checkJsonFile, jsonOutputIn, writeJson } from './json-output.js';
import { sortProjects } from './playwright-habits.js';
import { terminalOf } from './terminal.js';

export interface Exit {
  exitCode: number;
  result?: Result<TestRef>;
}

const VERBS: Partial<Record<CommandName, string>> = {
  races: 'Looking for races in',
  diagnose: 'Diagnosing',
  reproduce: 'Reproducing',
};

/** Runs one command. Progress and notices go to stderr, and the answer to stdout. */
export async function execute(name: CommandName, options: OptionValues, args: string[]): Promise<Exit> {
  const output = jsonOutputIn(args);
  const json = output.isPrinted;
  const { work, call } = COMMANDS[name];
  const display = await Display.open(process.stderr, { progress: work === 'lanes' });
  display.verb = VERBS[name] ?? display.verb;
  const { release, ...signals } =
    work === 'files' ? { release: undefined } : catchInterrupts((message) => display.say(message));
  const onEvent = (event: KilnEvent): void => {
    if (event.type === 'notice')
      display.show({ ...event, message: asFlags(mask(event.message, { isForeign: false })) });
    else display.show(['progress', 'experiment', 'repair'].includes(event.type) ? fromHere(event, options) : event);
  };
  const answer = async (): Promise<Answer> => {
    checkJsonFile(output, [options.from, options.dir, options.files].flat());
    return call({ ...(await sortProjects(args, options)), ...signals, onEvent }, json);
  };
  try {
    const { result: made, summary } = await answer().finally(() => display.close());
    const stream = made.status === 'error' && made.tests.length === 0 ? process.stderr : process.stdout;
    if (!json) stream.write(summary(terminalOf(stream)));
    const result = writeJson(made, output);
    return { exitCode: result.exitCode, result };
  } catch (error) {
    if (!(error instanceof KilnError)) throw error;
    const { result, exitCode } = refuseUsage(asFlags(mask(error.message)), args);
    console.error(runErrorBlocks(result, terminalOf(process.stderr)).flat().join('\n'));
    return { exitCode };
  } finally {
    release?.();
  }
}

/** A script that asked for JSON gets JSON, even when the command never started. */
export function refuseUsage(message: string, args: string[]): Required<Exit> {
  const result = toResult('usage', [], 'error', { durationMs: 0, errors: [{ message }], notices: [] });
  writeJson(result, jsonOutputIn(args));
  return { exitCode: result.exitCode, result };
}

/** The API's messages name options as `repeatEach`. */
function asFlags(message: string): string {
  return message
    .replace('`history` must be false, or an object whose `keepRuns` is', '`keepRuns` must be')
    .replace(/`([a-zA-Z]+)`/g, (_, option: string) =>
      option === 'files' ? 'The filters' : toFlag(option, true).join(''),
    );
}
