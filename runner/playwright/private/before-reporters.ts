import path from 'node:path';
import type { FullConfig, FullResult } from '@playwright/test/reporter';
import { fieldOf } from '../../../lib/field-of.js';
import { moduleOf } from './modules.js';

const EARLIER_HOOKS = ['onBegin', 'onTestBegin', 'onStepBegin', 'onStepEnd', 'onTestEnd'];

/**
 * Has `amend` change the run's status before any reporter of the user's hears it. Kiln's own may come last, where it
 * could not tell a run that such a reporter has failed from one that tests have.
 */
export async function beforeReporters(
  config: FullConfig,
  amend: (result: FullResult) => Partial<FullResult> | undefined,
): Promise<void> {
  const amended = new WeakSet<object>();
  const amendOnEnd = (holder: object): void => {
    const onEnd = fieldOf(holder, 'onEnd');
    if (typeof onEnd !== 'function' || amended.has(holder)) return;
    amended.add(holder);
    Reflect.set(holder, 'onEnd', function (this: unknown, result: FullResult): unknown {
      return onEnd.call(this, Object.assign(result, amend(result)));
    });
  };
  // Playwright's own reporters go by name, and set no status.
  for (const [file] of config.reporter.filter(([name]) => path.isAbsolute(name))) {
    const loaded = await moduleOf('transform')?.requireOrImport(file);
    const prototype = Object(fieldOf(fieldOf(loaded, 'default') ?? loaded, 'prototype'));
    amendOnEnd(prototype);
    // An `onEnd` that is a field is on the instance, which shows itself when Playwright looks for another of its hooks.
    for (const name of EARLIER_HOOKS) {
      const hook = fieldOf(prototype, name);
      const get = function (this: object): unknown {
        if (Object.hasOwn(this, 'onEnd')) amendOnEnd(this);
        return hook;
      };
      Reflect.defineProperty(prototype, name, { configurable: true, get });
    }
  }
}
