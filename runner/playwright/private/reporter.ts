// Playwright takes a reporter as a path and constructs it itself. Kiln loads this module first and fills the slot, so
// the real reporter can be any object, and Playwright never transpiles Kiln's code.

import path from 'node:path';
import type { FullConfig, Reporter, Suite, TestCase } from '@playwright/test/reporter';
import { fieldOf } from '../../../lib/field-of.js';

/** The reporter interface that Playwright's own reporters use. It hears of the config and of errors before `onBegin`. */
export interface EarlyReporter extends Omit<Reporter, 'onBegin' | 'preprocess'> {
  onConfigure?(config: FullConfig): void;
  preprocess?(loaded: Preprocess): unknown;
  onBegin?(suite: Suite): void;
}

export interface Preprocess {
  config: FullConfig;
  suite: Suite;
  testRun: { exclude(test: TestCase): void; skipSharding(): void };
}

let current: EarlyReporter | undefined;

/** Returns the path to give Playwright. */
export function useReporter(reporter: EarlyReporter): string {
  current = reporter;
  return __filename;
}

export default function KilnReporter(): object {
  return Object.assign(current ?? {}, { version: () => 'v2' });
}

/** `--reporter` replaces the config's reporters, but not the one that this variable names. For a config to call. */
export function insistOnReporter(file: string): void {
  const isRunner = !path.basename(process.argv[1] ?? '').endsWith('ProcessEntry.js');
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
