import path from 'node:path';
import type { FullConfig, FullResult } from '@playwright/test/reporter';
import { fieldOf } from '../../../lib/field-of.js';
import { moduleOf } from './modules.js';

/**
 * Has `amend` change the run's status before any reporter of the user's hears it. Kiln's own may come last, where it
 * could not tell a run that such a reporter has failed from one that tests have.
 */
export async function beforeReporters(
  config: FullConfig,
  amend: (result: FullResult) => Partial<FullResult> | undefined,
): Promise<void> {
  // Playwright's own reporters go by name, and set no status.
  for (const [file] of config.reporter.filter(([name]) => path.isAbsolute(name))) {
    const loaded = await moduleOf('transform')?.requireOrImport(file);
    const prototype = Object(fieldOf(fieldOf(loaded, 'default') ?? loaded, 'prototype'));
    const onEnd = fieldOf(prototype, 'onEnd');
    if (typeof onEnd !== 'function') continue;
    Reflect.set(prototype, 'onEnd', function (this: unknown, result: FullResult): unknown {
      return onEnd.call(this, Object.assign(result, amend(result)));
    });
  }
}
