// Times fixtures inside a worker. It stands in for the two methods by which Playwright looks them up.
// Steps would not do, since they lack dependencies, boxed fixtures and the teardown of workers.

import path from 'node:path';
import { fieldOf } from '../../../../lib/field-of.js';
import type { FixtureDefinition, FixtureSample } from '../../../../lib/fixtures/sample.js';
import { fromWorker } from '../../channels/worker-channel.js';
import { commonModule, currentTestInfo, playwrightFolder } from '../modules.js';

interface Registration {
  name: string;
  scope: 'test' | 'worker';
  fn: unknown;
  auto: unknown;
  box?: unknown;
  option?: unknown;
  deps: string[];
  location: { file: string; line: number };
  /** The one it overrides. */
  super?: Registration;
}

export interface Pool {
  resolve(name: string, forFixture?: Registration): Registration | undefined;
  autoFixtures(): Registration[];
}

const KILN_LIB = /[\\/]dist[\\/]lib[\\/]testing[\\/](test|bags[\\/]with-\w+)\.js$/;

export function fixturePoolPrototype(): Pool | undefined {
  const pools = fieldOf(commonModule('fixtures'), 'FixturePool', 'prototype');
  return isPool(pools) ? pools : undefined;
}

export function probeFixtures(): void {
  const pools = fixturePoolPrototype();
  if (!pools) return;
  const playwrightDir = playwrightFolder() + path.sep;
  const { resolve, autoFixtures } = pools;
  const stoodIn = new WeakMap<Pool, Map<Registration, Registration>>();
  const announced = new Set<string>();

  const announce = (pool: Pool, registration: Registration): string => {
    const definition = define(registration, playwrightDir);
    const needs = registration.deps.flatMap((name) => resolve.call(pool, name, registration) ?? []);
    const signature = JSON.stringify([definition.key, needs.map((need) => define(need, playwrightDir).key)]);
    if (!announced.has(signature)) {
      announced.add(signature);
      send({ kind: 'definition', definition, needs: needs.map((need) => announce(pool, need)) });
    }
    return definition.key;
  };
  // The registration itself is left alone, because Playwright tells workers apart by the identity of its function.
  const standIn = (pool: Pool, registration: Registration): Registration => {
    const known = stoodIn.get(pool) ?? new Map<Registration, Registration>();
    stoodIn.set(pool, known);
    const { fn } = registration;
    const timedOne =
      known.get(registration) ??
      (typeof fn === 'function'
        ? {
            ...registration,
            fn: timed(
              (...args) => Reflect.apply(fn, registration, args),
              () => announce(pool, registration),
            ),
          }
        : registration);
    known.set(registration, timedOne);
    return timedOne;
  };
  const noteUse = (pool: Pool, registration: Registration, auto: boolean): void => {
    // With no test running, Playwright is only checking the graph.
    const info = currentTestInfo();
    if (info) send({ kind: 'use', key: announce(pool, registration), attempt: `${info.testId} ${info.retry}`, auto });
  };

  pools.resolve = function (this: Pool, name, forFixture) {
    const registration = resolve.call(this, name, forFixture);
    if (registration && !forFixture) noteUse(this, registration, false);
    return registration && standIn(this, registration);
  };
  pools.autoFixtures = function (this: Pool) {
    const registrations = autoFixtures.call(this);
    for (const registration of registrations) noteUse(this, registration, true);
    return registrations.map((registration) => standIn(this, registration));
  };
}

type Use = (value: unknown) => Promise<void>;

/** Playwright sets up what a fixture needs before it calls it, so these times are the fixture's own. */
function timed(
  fn: (needs: unknown, use: Use, info: unknown) => unknown,
  keyOf: () => string,
): (needs: unknown, use: Use, info: unknown) => Promise<void> {
  return async (needs, use, info) => {
    const key = keyOf();
    let kind: 'setUp' | 'tearDown' = 'setUp';
    let since = performance.now();
    const timedUse: Use = async (value) => {
      send({ kind, key, ms: performance.now() - since });
      await use(value);
      [kind, since] = ['tearDown', performance.now()];
    };
    try {
      await fn(needs, timedUse, info);
    } finally {
      send({ kind, key, ms: performance.now() - since });
    }
  };
}

function define(registration: Registration, playwrightDir: string): FixtureDefinition {
  const { name, scope, auto, fn } = registration;
  const value = typeof fn !== 'function';
  // A value from the config or `test.use` is the option that it sets.
  let declared = registration;
  while (value && declared.super) declared = declared.super;
  const { file, line } = declared.location;
  const origin = file.startsWith(playwrightDir) ? 'playwright' : KILN_LIB.test(file) ? 'kiln' : 'user';
  const isPlumbing =
    value ||
    Boolean(declared.box) ||
    name.startsWith('_') ||
    (origin === 'playwright' && Boolean(declared.option)) ||
    (origin === 'kiln' && ['context', 'consoleLog'].includes(name));
  const key = JSON.stringify([origin === 'playwright' ? 0 : 1, file, String(line).padStart(6), name, value]);
  return { key, name, scope, origin, hidden: origin !== 'user' && isPlumbing, auto: Boolean(auto), value, file, line };
}

function send(sample: FixtureSample): void {
  fromWorker.send('fixture', sample);
}

function isPool(value: unknown): value is Pool {
  return ['resolve', 'autoFixtures'].every((name) => typeof fieldOf(value, name) === 'function');
}
