// The run bag is built once in the host script, and reaches workers over their IPC channels.
import { deserialize, serialize } from 'node:v8';
import { KilnError } from '../../kiln-error.js';
import type { Defer } from './clean-ups.js';

export interface PackedRunBag {
  packed?: string;
}

/** Global, because the copy of Kiln that delivers it need not be the one that tests import. */
const KEY = Symbol.for('playwright-kiln.runBag');
const CROSSES = new Set<unknown>([Date.prototype, RegExp.prototype, Buffer.prototype, Uint8Array.prototype]);

/** What the host script gave as `context`, as a copy of the caller's own. Empty under plain Playwright. */
export function runBag(): Record<string, unknown> {
  return isDelivered() ? unpack() : {};
}

/**
 * A run bag's builder that tests can also read it through, with its type.
 * @example export const seed = defineRunBag(async (defer) => ({ token })); // runSuite({ context: seed }); seed.read().token
 */
export function defineRunBag<Contents extends object>(
  build: (defer: Defer) => Contents | Promise<Contents>,
): ((defer: Defer) => Contents | Promise<Contents>) & { read(): Contents } {
  const read = (): Contents => {
    if (!isDelivered())
      throw new Error('There is no run bag. Start the tests with runSuite({ context }) or burnIn({ context }).');
    return unpack();
  };
  return Object.assign((defer: Defer) => build(defer), { read });
}

export function deliverRunBag(packed: string): void {
  Reflect.set(globalThis, KEY, packed);
}

/**
 * The bag as text, and the strings in it, any of which may be a secret.
 * @throws {KilnError} Naming a value that would not arrive as it is.
 */
export function packRunBag(bag: unknown): { packed: string; strings: string[] } {
  if (typeof bag !== 'object' || bag === null)
    throw new KilnError('INVALID_OPTION', `\`context\` must give an object. Got a value of type ${typeof bag}.`);
  const strings: string[] = [];
  const seen = new Set<unknown>();
  const visit = (value: unknown, name: string): void => {
    if (typeof value === 'string') strings.push(value);
    if (typeof value === 'function' || typeof value === 'symbol') throw cannotCross(name, `a ${typeof value}`);
    if (typeof value !== 'object' || value === null || seen.has(value)) return;
    seen.add(value);
    const prototype: unknown = Object.getPrototypeOf(value);
    if (CROSSES.has(prototype)) return;
    const isCollection = value instanceof Map || value instanceof Set;
    // A plain object of any realm has at most one prototype.
    const isPlain = Array.isArray(value) || prototype === null || Object.getPrototypeOf(prototype) === null;
    if (!isPlain && !isCollection) throw cannotCross(name, `an instance of ${value.constructor.name}`);
    for (const [key, inner] of Object.entries(isCollection ? [...value] : value))
      visit(inner, /^\d+$/.test(key) ? `${name}[${key}]` : `${name}.${key}`);
  };
  visit(bag, 'context');
  return { packed: serialize(bag).toString('base64'), strings };
}

function cannotCross(name: string, kind: string): KilnError {
  return new KilnError(
    'INVALID_OPTION',
    `${name} is ${kind}, which cannot cross to a worker process. Put plain data in the run bag, such as an address or a token.`,
  );
}

function isDelivered(): boolean {
  return Reflect.has(globalThis, KEY);
}

function unpack<Contents>(): Contents {
  return deserialize(Buffer.from(String(Reflect.get(globalThis, KEY)), 'base64'));
}
