import { EventEmitter } from 'node:events';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import type { execa as Execa } from 'execa' with { 'resolution-mode': 'import' };
import { parseArgsStringToArgv } from 'string-argv';
import { endTree } from '../../processes/kill.js';
import { stopTree } from '../../processes/stop-tree.js';
import { escapeRegExp } from '../../text/escape.js';

const MAX_OUTPUT_CHARACTERS = 10_000_000;
const SHOWN_CHARACTERS = 4000;
const WAIT_MS = 15_000;
/** What a command started may hold its pipes open after it has ended. */
const DRAIN_MS = 250;

export interface CommandOptions {
  /** Added to the environment. */
  env?: Record<string, string | undefined>;
  /** Relative to the workspace. */
  cwd?: string;
  /** `false` resolves whatever the exit code. */
  reject?: boolean;
}

/** Without terminal colours. `output` is both streams as they came. */
export interface CommandResult {
  exitCode: number | undefined;
  stdout: string;
  stderr: string;
  output: string;
}

/** Await it for the result, or leave it running. */
export interface RunningCommand extends Promise<CommandResult> {
  readonly pid: number | undefined;
  readonly stdin: Writable;
  /** What it has printed so far. */
  output(): string;
  /** Looks through all that it has printed, so text is never missed. `times: 2` waits for the second match. */
  waitFor(expected: string | RegExp, options?: { timeout?: number; times?: number }): Promise<RegExpExecArray>;
  /** Ends it and all that it started, and waits for them. */
  stop(): Promise<void>;
}

/** Quotes in a string group words. Nothing else is special, since there is no shell. */
export function startCommand(
  execa: typeof Execa,
  command: string | string[],
  { env, cwd, reject = true }: CommandOptions,
): RunningCommand {
  const [file = '', ...args] = typeof command === 'string' ? splitCommand(command) : command;
  const name = `\`${[file, ...args].join(' ')}\``;
  const child = execa(file, args, {
    cwd,
    env,
    preferLocal: true,
    buffer: false,
    reject: false,
    detached: process.platform !== 'win32',
  });
  const { pid } = child;
  const printed = { stdout: '', stderr: '', output: '' };
  const changes = new EventEmitter().setMaxListeners(0);
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => {
      for (const kept of [stream, 'output'] as const) printed[kept] = append(printed[kept], text);
      changes.emit('change');
    });
  }
  const clean = (stream: keyof typeof printed): string => stripVTControlCharacters(printed[stream]);
  const failure = (what: string): Error =>
    new Error(`${name} ${what}. It printed:\n${clean('output').trim().slice(-SHOWN_CHARACTERS) || '(nothing)'}`);

  let ending: string | undefined;
  let stopping: Promise<void> | undefined;
  const exited = new Promise((resolve) => child.once('exit', resolve)).then(() =>
    sleep(DRAIN_MS, undefined, { ref: false }),
  );
  const ended = Promise.race([child, exited]).then((end): CommandResult => {
    const exitCode = pid === undefined ? undefined : (child.exitCode ?? undefined);
    if (pid === undefined) ending = `could not start (${end?.originalMessage})`;
    else ending = exitCode === undefined ? `was ended by ${child.signalCode}` : `exited with code ${exitCode}`;
    changes.emit('change');
    return { exitCode, stdout: clean('stdout'), stderr: clean('stderr'), output: clean('output') };
  });
  const result = ended.then((end) => {
    if (end.exitCode === 0 || !reject || stopping) return end;
    throw Object.assign(failure(`${ending}`), end);
  });
  // One that is left running is never awaited.
  result.catch(() => {});

  const waitFor: RunningCommand['waitFor'] = (expected, { timeout = WAIT_MS, times = 1 } = {}) =>
    new Promise((resolve, fail) => {
      const pattern =
        typeof expected === 'string'
          ? new RegExp(escapeRegExp(expected), 'g')
          : new RegExp(expected, `${expected.flags.replace(/[gy]/g, '')}g`);
      const wanted = `${typeof expected === 'string' ? JSON.stringify(expected) : expected}${times > 1 ? ` ${times} times` : ''}`;
      const settle = (outcome: RegExpExecArray | Error): void => {
        clearTimeout(timer);
        changes.off('change', look);
        if (outcome instanceof Error) fail(outcome);
        else resolve(outcome);
      };
      const look = (): void => {
        const match = [...clean('output').matchAll(pattern)][times - 1];
        if (match || ending) settle(match ?? failure(`${ending} before it printed ${wanted}`));
      };
      const timer = setTimeout(() => settle(failure(`did not print ${wanted} within ${timeout} ms`)), timeout);
      changes.on('change', look);
      look();
    });

  // For a worker that exits without tearing down.
  const killNow = (): void => void (pid && endTree(pid));
  process.setMaxListeners(process.getMaxListeners() + 1).once('exit', killNow);
  const stop = (): Promise<void> => {
    stopping ??= (async () => {
      if (pid !== undefined) await stopTree(pid, { isRunning: child.exitCode === null && child.signalCode === null });
      await ended;
      process.off('exit', killNow).setMaxListeners(process.getMaxListeners() - 1);
    })();
    return stopping;
  };
  return Object.assign(result, { pid, stdin: child.stdin, output: () => clean('output'), waitFor, stop });
}

function splitCommand(command: string): string[] {
  const [operator] = /(?<=^|\s)(&&|\|\|?|;|>>?|<)(?=\s|$)/.exec(command.replace(/"[^"]*"|'[^']*'/g, '""')) ?? [];
  if (operator)
    throw new Error(`$ runs no shell, so it cannot do the ${operator} in \`${command}\`. Use a call for each command.`);
  // The splitter keeps the quotes of `--name="a b"`.
  return parseArgsStringToArgv(command).map((word) => word.replace(/^([\w-]+=)(["'])(.*)\2$/s, '$1$3'));
}

function append(kept: string, text: string): string {
  const all = kept + text;
  return all.length > MAX_OUTPUT_CHARACTERS ? all.slice(-MAX_OUTPUT_CHARACTERS / 2) : all;
}
