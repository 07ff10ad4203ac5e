// A repair shows in every report.
import { XMLParser } from 'fast-xml-parser';
import { expect, test } from 'vitest';
import { toJunit } from '../../../lib/output/ci/junit.js';
import { toMarkdown } from '../../../lib/output/ci/markdown.js';
import { sectionsOf, toPage } from '../../../lib/output/html/page.js';
import { describeSearch } from '../../../lib/output/words/searched-test.js';
import { patchOf } from '../../../lib/repairs/patch.js';
import { toRaceResult } from '../../../lib/results/race-result.js';
import { surroundingsIn } from '../../../runner/steps/surroundings.js';
import { testOf } from '../../support/records.js';

const decoded = (text) => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
const REPORTS = {
  HTML: (result) => toPage(sectionsOf(result, surroundingsIn('.')), new Date()),
  JUnit: toJunit,
  Markdown: toMarkdown,
};
const FIX = {
  outcome: 'mended',
  summary: 'It passed 4 runs.',
  repairs: [{ kind: 'retry', file: 'a.ts', line: 1, summary: 'now retries until it passes' }],
  tried: [],
  races: [{ summary: 'It fails when GET /a comes 20 ms late.' }],
};
const EDIT = { notes: ['a.ts:7 still sleeps.'], patch: patchOf('a.ts', "once('<b>|');\n", "retry('<b>|');\n") };

function resultWith(fix) {
  const held = { ...describeSearch(testOf('adds')), verdict: 'held', runs: 4, fix };
  return toRaceResult([held], { marginMs: 500 }, { durationMs: 1, errors: [], notices: [] });
}

test.each(Object.entries(REPORTS))('%s has the edit as text, and its notes', (_, write) => {
  const report = write(resultWith({ ...FIX, ...EDIT }));
  expect(report).not.toContain("'<b>");
  for (const text of [
    'Mended',
    'a.ts:1 now retries until it passes.',
    'still sleeps',
    "-once('<b>|')",
    "+retry('<b>|')",
  ])
    expect(decoded(report)).toContain(text);
});

test.each(Object.entries(REPORTS))('%s takes a result that has no notes and no patch, as older ones do', (_, write) => {
  expect(decoded(write(resultWith(FIX)))).toContain('a.ts:1 now retries until it passes.');
});

test('a mended test passes in JUnit', () => {
  const { testsuites } = new XMLParser({ ignoreAttributes: false }).parse(toJunit(resultWith({ ...FIX, ...EDIT })));
  expect([testsuites['@_failures'], testsuites.testsuite.testcase['system-out']]).toEqual(['0', expect.any(String)]);
});
