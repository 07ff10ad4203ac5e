// Inside a worker: when attempts begin and end. Private ground: it reads the worker's own messages to its runner.
import { createRequire } from 'node:module';
import type { TestInfo } from '@playwright/test';
import { fieldOf } from '../internals.js';

export interface AttemptListener {
  /** Before any hook or fixture of the attempt. */
  begin(info: TestInfo): void;
  /** Before the runner hears of it. */
  end(): void;
}

/** `from` is a file of the user's Playwright. */
export function onAttempt(from: string, listener: AttemptListener): void {
  const { send } = process;
  if (!send) return;
  process.send = (message: unknown, ...rest: unknown[]): boolean => {
    const event = fieldOf(fieldOf(message, 'params'), 'method');
    const info = event === 'testBegin' ? currentInfo(from) : undefined;
    if (info) listener.begin(info);
    if (event === 'testEnd') listener.end();
    return Reflect.apply(send, process, [message, ...rest]);
  };
}

let playwright: { test: { info(): TestInfo } } | undefined;

function currentInfo(from: string): TestInfo | undefined {
  try {
    playwright ??= createRequire(from)('playwright/test');
    return playwright?.test.info();
  } catch {
    return undefined;
  }
}
