// The script of every Playwright run that Kiln starts. It opens the channel and then becomes `playwright test`. The
// arguments come over the channel too, where they have no length limit and no other user can read them.
import path from 'node:path';
import { deliverRunBag } from '../../../lib/testing/bags/run-bag.js';
import { explainEarly } from '../explain.js';
import type { Start } from '../messages.js';
import { useReporter } from '../reporter.js';
import { cacheCode } from '../start/code-cache.js';
import { onCommand, report, reportChildProcesses } from '../uplink.js';
import { RunReporter } from './run-reporter.js';
import { StageReporter } from './stage-reporter.js';

let reporter: RunReporter | undefined;

reportChildProcesses();
// With Kiln gone, or the reader of its output, teardown still has to run.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

onCommand((command) => {
  if (command.type === 'start') reporter = becomePlaywright(command);
  if (command.type === 'stop') reporter?.stop(command.nextWorkerIndex);
});

function becomePlaywright(start: Start): RunReporter {
  cacheCode(start.cli);
  const created = start.role === 'stage' ? new StageReporter(start) : new RunReporter(start);
  // Relative, because Playwright splits the flag at commas, and a home folder may have one.
  const file = path.relative(process.cwd(), useReporter(created));
  reportEarlyErrors(() => created.isConfigured);
  process.channel?.unref();
  if (start.runBag) deliverRunBag(start.runBag);
  const args = start.role === 'run' ? withAddedReporter(start.args, file) : [...start.args, `--reporter=${file}`];
  process.argv = [process.execPath, start.cli, 'test', ...args, ...(start.ownArguments ?? [])];
  require(start.cli);
  return created;
}

/** Playwright keeps only the last `--add-reporter`, so the user's are repeated in Kiln's. */
function withAddedReporter(args: string[], file: string): string[] {
  const own = args.flatMap(
    (arg, index) => (arg === '--add-reporter' ? args[index + 1] : /^--add-reporter=(.*)/.exec(arg)?.[1]) ?? [],
  );
  return [...args, `--add-reporter=${[...own, file].join(',')}`];
}

/** A config that throws, or an unknown project, reaches no reporter: Playwright logs the error and exits. */
function reportEarlyErrors(isConfigured: () => boolean): void {
  const log = console.error;
  let last: unknown;
  console.error = (...values: unknown[]): void => {
    if (isConfigured() || values.length !== 1 || !(values[0] instanceof Error)) log(...values);
    else last = values[0];
  };
  process.on('uncaughtExceptionMonitor', (error) =>
    report({ type: 'error', error: { message: `Playwright crashed: ${error}` } }),
  );
  process.on('exit', () => {
    if (!isConfigured() && last !== undefined) report({ type: 'error', error: explainEarly(last) });
  });
}
