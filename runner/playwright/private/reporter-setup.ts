// How Playwright picks and constructs reporters.
import { fieldOf } from '../../../lib/field-of.js';

/** `--reporter` replaces the config's reporters, but not the one that this variable names. For a config to call. */
export function insistOnReporter(file: string): void {
  const isRunner = !/(ProcessEntry|[\\/]common[\\/]process)\.js$/.test(process.argv[1] ?? '');
  if (isRunner) process.env.PW_TEST_REPORTER ??= file;
}

/** The variable is not for workers, nor for any Playwright that a test starts. With no `file`, whichever it names. */
export function forgetReporter(file = process.env.PW_TEST_REPORTER): void {
  if (process.env.PW_TEST_REPORTER === file) delete process.env.PW_TEST_REPORTER;
}

/** By what Playwright adds to a reporter's options. */
export function runsTests(options: object): boolean {
  return !['merge', 'list'].includes(String(fieldOf(options, '_mode')));
}
