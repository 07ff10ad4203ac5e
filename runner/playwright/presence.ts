// How the parts that a config loads, perhaps from another copy of Kiln, learn that Kiln started this process.
import type { FullResult } from '@playwright/test/reporter';

const KEY = Symbol.for('playwright-kiln');

export interface Presence {
  /** False where tests are wanted under their own projects. */
  twins: boolean;
  /** See `Quarantine.excuse`. */
  excuse?(result: FullResult): { status: 'passed' } | undefined;
}

export function announcePresence(presence: Presence): void {
  Reflect.set(globalThis, KEY, presence);
}

export function presence(): Presence | undefined {
  return Reflect.get(globalThis, KEY);
}

export { insistOnReporter, runsTests } from './private/reporter-setup.js';
