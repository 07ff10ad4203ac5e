// The kinds of value that options take.
import * as v from 'valibot';
import { kindOf, RACE_KINDS } from '../../lib/stress/thing.js';
import { toMilliseconds } from '../../lib/text/to-milliseconds.js';
import type { Flag, Option } from './option.js';

export const MAX_RUNS = 100_000;
/** The longest that a Node timer can wait. */
const MAX_MS = 2 ** 31 - 1;

type Parse = (text: string, earlier: unknown) => unknown;

export function kind<Value>(
  schema: v.GenericSchema<Value, unknown>,
  expected: string,
  parse: Parse = (typed) => typed,
): Option<Value> {
  const read: Flag['read'] = (typed, earlier) => typed === undefined || parse(typed, earlier);
  return {
    accepts: (value): value is Value => v.is(schema, value),
    expected,
    flags: [],
    flag(usage, help, more) {
      return { ...this, flags: [...this.flags, { usage, help, read, ...more }] };
    },
  };
}

export function secret<Value>(option: Option<Value>): Option<Value> {
  return { ...option, isSecret: true };
}

export function whole(min: number, max: number, expected = `a whole number from ${min} to ${max}`): Option<number> {
  return kind(v.pipe(v.number(), v.integer(), v.minValue(min), v.maxValue(max)), expected, toNumber);
}

/** Its flag also takes a percentage. */
export function share(isInRange: (value: number) => boolean, expected: string): Option<number> {
  return kind(v.pipe(v.number(), v.check(isInRange)), expected, (typed) => {
    const value = toNumber(typed.replace(/%$/, ''));
    if (typeof value === 'string') return typed;
    return typed.endsWith('%') ? Number((value / 100).toPrecision(12)) : value;
  });
}

export function custom<Value>(accepts: (value: unknown) => boolean, expected: string, parse?: Parse): Option<Value> {
  return kind(v.custom<Value>(accepts), expected, parse);
}

/** One of these words, or `true` for the usual one. */
export function mode<const Word extends string>(words: readonly Word[]): Option<Word | boolean> {
  return kind(v.union([v.boolean(), v.picklist(words)]), `one of ${words.join(', ')}`);
}

/** Its flag may be repeated. */
export function list(expected: string, isItem = (item: string): boolean => item !== ''): Option<string[]> {
  return kind(v.array(v.pipe(v.string(), v.check(isItem))), expected, collect);
}

export function collect(typed: string | undefined, earlier: unknown): unknown[] {
  return [earlier ?? [], typed].flat();
}

export function toNumber(typed = ''): number | string {
  return /^-?(\d+|\d*\.\d+)$/.test(typed) ? Number(typed) : typed;
}

export const yesOrNo = kind(v.boolean(), 'true or false');
export const text = kind(v.pipe(v.string(), v.nonEmpty()), 'some text');
export const pathName: Option<string> = { ...text, expected: 'a path' };
export const names = kind(v.union([v.string(), v.array(v.string())]), 'a name or an array of names');
export const pattern = kind(v.union([v.string(), v.instance(RegExp)]), 'a regular expression');
export const lateNames = list(
  `an array of kind:name, or of kinds: ${RACE_KINDS.join(', ')}`,
  (entry) => kindOf(entry) !== undefined,
);
export const count = whole(0, MAX_RUNS, 'a whole number, 0 or more');
export const atLeastOne = whole(1, MAX_RUNS);
export const milliseconds = whole(0, MAX_MS, 'a whole number of milliseconds');
export const duration = kind(
  v.pipe(v.union([v.number(), v.string()]), v.transform(toMilliseconds), v.gtValue(0), v.maxValue(MAX_MS)),
  'a duration with its unit, such as 90s or 5m',
);
