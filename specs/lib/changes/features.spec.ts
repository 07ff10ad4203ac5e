import { expect, test } from 'vitest';
import { featureEdits, readGenerated } from '../../../lib/changes/features.js';

const FEATURE = `Feature: Sum
  Background:
    Given a start of 1

  Scenario: one
    When I add these:
      | 1 |

  Scenario Outline: many
    When I add <n>
    Examples:
      | n |
      | 4 |
`;
const linesOf = (after) =>
  featureEdits(FEATURE, after).map(([span]) => (span ? [span.from[0], span.to[0] - 1] : 'all'));

test('an edit to a feature is placed in its scenario', () => {
  expect(linesOf(FEATURE.replace('| 1 |', '| 2 |'))).toEqual([[5, 7]]);
  expect(linesOf(FEATURE.replace('| 4 |', '| 5 |'))).toEqual([[9, 13]]);
  expect(linesOf(FEATURE.replace('\n  Scenario Outline', '  @slow\n  Scenario Outline'))).toEqual([[9, 13]]);
  expect(linesOf(FEATURE.replace('start of 1', 'start of 2'))).toEqual([[2, 3]]);
  expect(linesOf(FEATURE.replace(/ +Background.*?\n\n/s, ''))).toEqual(['all']);
  expect(linesOf(`# Why\r\n${FEATURE.replace(/ +Scenario: one.*?\n\n/s, '').replaceAll('\n', '\r\n')}`)).toEqual([]);
});

test('a generated spec names its feature, and the line of each test in it', () => {
  const spec = '// Generated from: a b.feature\r\nconst data = [{"pwTestLine":10,"pickleLine":5}];';
  expect(readGenerated(spec)).toEqual({ feature: 'a b.feature', lines: new Map([[10, 5]]) });
  expect(readGenerated('test()')).toBeUndefined();
});

test.each(['# Title', '@ann', '', '  indented'])('a line of a doc string is text: "%s"', (line) => {
  const withText = (text) => `${FEATURE}\n  Scenario: doc\n    Given this:\n      """\n      one\n${text}      """\n`;
  const [before, after] = [
    withText('      indented\n'),
    withText(`      ${line}\n${line.trim() ? '' : '      indented\n'}`),
  ];
  expect(featureEdits(before, after).map(([span]) => span.from[0])).toEqual([15]);
  expect(featureEdits(after, after.replaceAll('\n  ', '\n    '))).toEqual([]);
});
