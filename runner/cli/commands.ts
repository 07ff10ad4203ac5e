import { KilnError } from '../../lib/kiln-error.js';
import { burnInSummary } from '../../lib/report/burn-in-summary.js';
import { listSummary, suiteSummary } from '../../lib/report/suite-summary.js';
import { runErrorBlocks, type Terminal } from '../../lib/report/terminal.js';
import { type Result, toResult } from '../../lib/results/result.js';
import type { TestRef } from '../../lib/results/test-ref.js';
import { burnIn } from '../burn-in/burn-in.js';
import type { ListOptions } from '../options/options.js';
import { toFlag } from '../playwright/arguments.js';
import { listTests } from '../suite/list-tests.js';
import { runSuite } from '../suite/run-suite.js';
import { Display } from './display.js';
import { catchInterrupts } from './interrupts.js';
import { terminalOf } from './terminal.js';

export interface Ending {
  exitCode: number;
  result?: Result<TestRef>;
}

interface Answer {
  result: Result<TestRef>;
  summary(terminal: Terminal): string;
}

const COMMANDS = {
  async run(options: ListOptions, json: boolean): Promise<Answer> {
    const result = await runSuite({ ...options, print: json ? 'stderr' : true });
    return { result, summary: (terminal) => `\n${suiteSummary(result, terminal)}` };
  },
  async burnIn(options: ListOptions): Promise<Answer> {
    const result = await burnIn(options);
    return { result, summary: (terminal) => burnInSummary(result, terminal) };
  },
  async list(options: ListOptions): Promise<Answer> {
    const result = await listTests(options);
    return { result, summary: (terminal) => listSummary(result, terminal) };
  },
};

/** Runs one command with its flags as options. Progress goes to stderr, and the answer to stdout. */
export async function execute(name: keyof typeof COMMANDS, options: ListOptions, json: boolean): Promise<Ending> {
  const display = await Display.open(process.stderr, { progress: name === 'burnIn' });
  const { release, ...signals } = catchInterrupts((message) => display.say(message));
  try {
    const { result, summary } = await COMMANDS[name](
      { ...options, ...signals, onEvent: (event) => display.show(event) },
      json,
    );
    display.close();
    if (json) printJson(result);
    else {
      const stream = result.status === 'error' && result.tests.length === 0 ? process.stderr : process.stdout;
      stream.write(summary(terminalOf(stream)));
    }
    return { exitCode: result.exitCode, result };
  } catch (error) {
    display.close();
    if (!(error instanceof KilnError)) throw error;
    const { result, exitCode } = refuseUsage(asFlags(error.message), json);
    console.error(runErrorBlocks(result, terminalOf(process.stderr)).flat().join('\n'));
    return { exitCode };
  } finally {
    release();
  }
}

/** A script that asked for JSON gets JSON, even when the command never started. */
export function refuseUsage(message: string, json: boolean): Required<Ending> {
  const result = toResult<TestRef>([], 'error', { durationMs: 0, errors: [{ message }], notices: [] });
  if (json) printJson(result);
  return { exitCode: result.exitCode, result };
}

function printJson(result: Result<TestRef>): void {
  process.stdout.write(`${JSON.stringify(result, null, 2)}\n`);
}

/** The API's messages name options as `repeatEach`. */
function asFlags(message: string): string {
  return message.replace(/`([a-zA-Z]+)`/g, (_, option: string) =>
    option === 'files' ? 'The filters' : toFlag(option, true).join(''),
  );
}
