// Inside a worker: when attempts begin and end. It reads the worker's own messages to its runner.

import type { TestInfo } from '@playwright/test';
import { fieldOf } from '../../../../lib/field-of.js';
import { currentTestInfo } from '../modules.js';

export interface AttemptListener {
  /** Before any hook or fixture of the attempt. */
  begin(info: TestInfo): void;
  /** Before the runner hears of it. */
  end(): void;
}

export function onAttempt(listener: AttemptListener): void {
  const { send } = process;
  if (!send) return;
  process.send = (message: unknown, ...rest: unknown[]): boolean => {
    const event = fieldOf(message, 'params', 'method');
    const info = event === 'testBegin' ? currentTestInfo() : undefined;
    if (info) listener.begin(info);
    if (event === 'testEnd') listener.end();
    return Reflect.apply(send, process, [message, ...rest]);
  };
}
