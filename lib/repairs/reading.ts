// Whether a check may be made to retry, by the values that it really had: before each action, and where it stands.
// A worker makes each reading.
import { isDeepStrictEqual } from 'node:util';

/** One evaluation of a check. */
export interface Look {
  value: unknown;
  expected: unknown[];
  passes(value: unknown): boolean;
}

/** A look before an action. `absent`: what it reads was not there yet. `unknown`: it could not be taken. */
export type EarlierLook = Pick<Look, 'value' | 'expected'> & { held: boolean };
export type Earlier = EarlierLook | 'absent' | 'unknown';

/** What one arrival of a test at the check showed. */
export interface Reading {
  /** Why a retry would be wrong here, if it would. */
  refusal?: keyof typeof REFUSALS;
  expectedType: 'string' | 'number' | 'boolean' | 'undefined' | 'other';
  /** What it asks is one of Playwright's locators. */
  isLocator: boolean;
  /** As masked text: the values that it had between the action and the check. */
  onTheWay: string[];
  /** The same for the wrong values that a retry would wait out, but for those from before the action. */
  waitedOut: string[];
}

/** Each follows the place of the check. The first that any reading has is the one that is given. */
export const REFUSALS = {
  held: 'already held before the action, so a retry would only wait for a wrong value to pass',
  absence: 'may check that something has not happened, which a retry would weaken',
  several: 'checks several things at once, and a retry would weaken the check of those that are already right',
  twoReads: 'compares two reads, so a retry could pass before either is ready',
  effect: 'checks a value that Kiln cannot be sure to read again without an effect',
  staysWrong: 'is still wrong when it is read again',
  unknown: 'could not be tried before the action, so Kiln cannot tell whether a retry is as strict',
};

export const STRANGE_VALUE = 'which it never does on time. A retry would hide that.';

/** Whether a refusal is about what the check means, and not about how it is written. */
export function wouldWeaken(refusal: string): boolean {
  return [REFUSALS.held, REFUSALS.absence, REFUSALS.several, STRANGE_VALUE].some((each) => refusal.includes(each));
}

export function refusalFor(earlier: Earlier[], last: Look | undefined): Reading['refusal'] {
  const looks = earlier.filter((each) => typeof each === 'object');
  if (looks.some(({ held }) => held)) return 'held';
  if (!last) return 'staysWrong';
  const wasMissing = looks.length > 0 && looks.every(({ value }) => value === null || value === undefined);
  if (last.passes(nothingLike(last.value)) && (!wasMissing || isNothing(last.value))) return 'absence';
  if (!last.passes(last.value)) return 'staysWrong';
  if (looks.some(({ expected }) => !isDeepStrictEqual(expected, copyOf(last.expected)))) return 'twoReads';
  if (hasSettledPart(last, looks)) return 'several';
  return earlier.length === 0 || earlier.includes('unknown') ? 'unknown' : undefined;
}

export function typeOf(value: unknown): Reading['expectedType'] {
  const type = typeof value;
  return type === 'string' || type === 'number' || type === 'boolean' || type === 'undefined' ? type : 'other';
}

/** `own` are those of the racy test. That another test's check never comes right is that test's own failure. */
export function refusalIn(own: Reading[], others: Reading[]): string | undefined {
  const found = [...own, ...others.filter(({ refusal }) => refusal !== 'staysWrong')].map(({ refusal }) => refusal);
  if (own.length === 0) found.push('unknown');
  return Object.entries(REFUSALS).find(([name]) => found.some((each) => each === name))?.[1];
}

/** A retry may wait out "Saving…", which every run goes through. An error that only the delay brings would be hidden. */
export function strangeValueIn(late: Reading[], onTime: Reading[]): string | undefined {
  // No two runs read the same numbers in the middle of an animation.
  const formOf = (value: string): string => value.replace(/\d+\.\d{3,}/g, '#');
  const usual = new Set(onTime.flatMap(({ onTheWay, waitedOut }) => [...onTheWay, ...waitedOut]).map(formOf));
  return late.flatMap(({ waitedOut }) => waitedOut).find((value) => !usual.has(formOf(value)));
}

/** Lists and plain objects go on changing after a look. */
export function copyOf(value: unknown, depth = 0): unknown {
  if (depth > MAX_DEPTH || !hasParts(value)) return value;
  if (Array.isArray(value)) return value.map((part) => copyOf(part, depth + 1));
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, copyOf(part, depth + 1)]));
}

const MAX_DEPTH = 8;

/** A check of an object is one check for each field. A list is one value, unless it keeps its length, as a tuple does. */
function hasSettledPart({ value, expected: [wanted] }: Look, looks: EarlierLook[]): boolean {
  if (typeof wanted !== 'object' || wanted instanceof RegExp || !hasParts(value)) return false;
  const isSettled = (now: unknown, asked: unknown, before: unknown[], depth: number): boolean => {
    if (isNothing(now) || before.some((each) => isDeepStrictEqual(each, now))) return true;
    if (depth > MAX_DEPTH || !hasParts(now)) return false;
    const alike = before.filter((each) => !Array.isArray(now) || (Array.isArray(each) && each.length === now.length));
    const isSameKind = hasParts(asked) && Array.isArray(asked) === Array.isArray(now);
    return Object.keys(isSameKind ? asked : now).some((key) => {
      const partOf = (whole: unknown): unknown => (hasParts(whole) ? Reflect.get(whole, key) : undefined);
      return isSettled(partOf(now), isSameKind && partOf(asked), alike.map(partOf), depth + 1);
    });
  };
  const before = looks.map((look) => look.value);
  return isSettled(value, wanted, before, 0);
}

function hasParts(value: unknown): value is object {
  const prototype = typeof value === 'object' && value !== null ? Object.getPrototypeOf(value) : undefined;
  return Array.isArray(value) || prototype === Object.prototype || prototype === null;
}

function isNothing(value: unknown): boolean {
  return isDeepStrictEqual(value, nothingLike(value));
}

function nothingLike(value: unknown): unknown {
  if (Array.isArray(value)) return [];
  if (value instanceof Set) return new Set();
  if (value instanceof Map) return new Map();
  if (typeof value === 'object') return hasParts(value) ? {} : null;
  return { string: '', number: 0, boolean: false, undefined, other: undefined }[typeOf(value)];
}
