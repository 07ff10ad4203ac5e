// Inside a worker: when attempts begin and end. It reads the worker's own messages to its runner.

import type { TestInfo } from '@playwright/test';
import { fieldOf } from '../../../../lib/field-of.js';
import { currentTestInfo } from '../modules.js';

export interface AttemptListener {
  /** Before any hook or fixture of the attempt. */
  begin(info: TestInfo): void;
  /** An assertion begins, other than one turn of a poll. */
  check?(at: { file: string; line: number } | undefined): void;
  /** One turn of `expect.poll` or `toPass` has failed. */
  pollFailed?(): void;
  /** Every message of the worker, which it may still change. */
  hear?(event: unknown, params: unknown): void;
  /** Before the runner hears of it. */
  end(): void;
}

export function onAttempt(listener: AttemptListener): void {
  const { send } = process;
  if (!send) return;
  const [checks, turns] = [new Set<unknown>(), new Set<unknown>()];
  process.send = (message: unknown, ...rest: unknown[]): boolean => {
    const event = fieldOf(message, 'params', 'method');
    const info = event === 'testBegin' ? currentTestInfo() : undefined;
    if (info) listener.begin(info);
    listener.hear?.(event, fieldOf(message, 'params', 'params'));
    const step = event === 'stepBegin' && fieldOf(message, 'params', 'params');
    if (listener.check && fieldOf(step, 'category') === 'expect') {
      const [file, line] = [fieldOf(step, 'location', 'file'), Number(fieldOf(step, 'location', 'line'))];
      if (checks.has(fieldOf(step, 'parentStepId'))) turns.add(fieldOf(step, 'stepId'));
      else listener.check(typeof file === 'string' ? { file, line } : undefined);
      checks.add(fieldOf(step, 'stepId'));
    }
    const ended = event === 'stepEnd' && fieldOf(message, 'params', 'params');
    if (turns.delete(fieldOf(ended, 'stepId')) && fieldOf(ended, 'error')) listener.pollFailed?.();
    if (event === 'testEnd') {
      checks.clear();
      listener.end();
    }
    return Reflect.apply(send, process, [message, ...rest]);
  };
}
