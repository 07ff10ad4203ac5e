// Whether a check may retry, by the values that it had. The checks are real matchers.
import { expect, test } from 'vitest';
import { refusalFor, refusalIn, strangeValueIn } from '../../../lib/repairs/reading.js';

function judge(before, value, matcher, ...expected) {
  const passes = (each) => {
    try {
      const [name, not] = matcher.split('.').reverse();
      (not ? expect(each).not : expect(each))[name](...expected);
      return true;
    } catch {
      return false;
    }
  };
  const looks = before.map((each) =>
    /^(absent|unknown)$/.test(each) ? each : { value: each, expected, held: passes(each) },
  );
  return refusalFor(looks, { value, expected, passes });
}

test.each([
  [undefined, [0], 1, 'toBe', 1],
  [undefined, ['absent'], 'Saved', 'toContain', 'Saved'],
  [undefined, [''], 'Saved', 'not.toBe', ''],
  [undefined, [null], 'ord-7', 'not.toBe', null],
  [undefined, [['mug', 'cap']], ['mug'], 'toEqual', ['mug']],
  [undefined, [[]], [{ error: null }], 'toHaveLength', 1],
  [undefined, [{ id: 7, state: 'new' }], { id: 7, state: 'paid' }, 'toMatchObject', { state: 'paid' }],
  ['held', ['€20'], '€20', 'toBe', '€20'],
  ['held', [true, false], true, 'toBe', true],
  ['held', ['unknown', 3], 4, 'toBeGreaterThan', 2],
  ['absence', [true], false, 'toBe', false],
  ['absence', [2], 0, 'toBe', 0],
  ['absence', [5], 1, 'toBeLessThan', 2],
  ['absence', ['Oops'], 'Saved', 'not.toBe', 'Oops'],
  ['absence', [['Oops']], [], 'toEqual', []],
  ['absence', ['absent'], null, 'toBe', null],
  ['absence', ['Oops'], 'Saved', 'toEqual', expect.not.stringContaining('Oops')],
  ['several', ['absent'], { rows: 1, alerts: 0 }, 'toEqual', { rows: 1, alerts: 0 }],
  ['several', [['', '€20']], ['Saved', '€20'], 'toEqual', ['Saved', '€20']],
  ['several', [{ a: 1, b: 2 }], { a: 3, b: 2 }, 'toEqual', expect.objectContaining({ a: 3, b: 2 })],
  ['staysWrong', [0], 2, 'toBe', 1],
  ['unknown', [], 1, 'toBe', 1],
  ['unknown', [0, 'unknown'], 1, 'toBe', 1],
])('%s: from %j to %j, for %s(%j)', (refusal, ...given) => {
  expect(judge(...given)).toBe(refusal);
});

test('an expected value that changes is a second read', () => {
  const earlier = [{ value: 0, expected: [1], held: false }];
  expect(refusalFor(earlier, { value: 2, expected: [2], passes: (value) => value === 2 })).toBe('twoReads');
});

test("another test's reading rules a retry out, unless that test just fails", () => {
  expect(refusalIn([{}], [{}, { refusal: 'held' }])).toContain('already held');
  expect(refusalIn([{}], [{ refusal: 'staysWrong' }])).toBeUndefined();
});

test.each([
  ["'0.71152'", undefined],
  ["'0.5'", "'0.5'"],
])('under the delay, a value such as %s is strange unless an animation goes through its like', (value, strange) => {
  const reading = (values) => ({ onTheWay: [], waitedOut: values });
  expect(strangeValueIn([reading([value])], [reading(["'0.93301'"])])).toBe(strange);
});
