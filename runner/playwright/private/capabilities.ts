// All that Kiln needs of Playwright beyond its promises. A run probes the list as it starts, and tells Kiln what it lacks.

import { fieldOf } from '../../../lib/field-of.js';
import { isBefore, moduleOf, playwrightCore } from './modules.js';
import { connectionPrototype } from './worker/delays/calls.js';
import { clockMover } from './worker/delays/stopped-clock.js';
import { fixturePoolPrototype } from './worker/fixture-probe.js';

const CAPABILITIES = {
  /** Load a spec again. Without it, serial groups stay as the filters cut them. */
  loader: () => moduleOf('testLoader') && moduleOf('suiteUtils'),
  /** Know what a spec imports. Without it, `changed` is an error. */
  imports: () => moduleOf('cc') && moduleOf('testLoader'),
  /** Keep a runner resident. Without it, a burn-in is one plain `--repeat-each`, and experiments are an error. */
  lanes: () => (['testLoader', 'suiteUtils', 'configLoader', 'testRunner'] as const).every((name) => moduleOf(name)),
  /** Hear of a worker's contexts, and hold its calls. Without it, stressed runs count as plain, and `races` is an error. */
  calls: () => connectionPrototype() && fieldOf(playwrightCore(), '_instrumentation', 'addListener'),
  /** Stop its clock. Without it, `races` is an error. */
  clock: () => clockMover(),
  /** Keep tests apart with locks. Without them, a project that limits its workers is quarantined in place. */
  locks: () => !isBefore(63),
  /** See a worker look fixtures up. Without it, `fixtures` is an error. */
  fixtures: () => fixturePoolPrototype(),
} satisfies Record<string, () => unknown>;

export type Capability = keyof typeof CAPABILITIES;

export function can(capability: Capability): boolean {
  return Boolean(CAPABILITIES[capability]());
}

export function missingCapabilities(): string[] {
  return Object.entries(CAPABILITIES).flatMap(([name, probe]) => (probe() ? [] : [name]));
}
