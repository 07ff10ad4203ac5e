import { XMLParser, XMLValidator } from 'fast-xml-parser';
import picocolors from 'picocolors';
import { describe, expect, test } from 'vitest';
import { toAnnotations } from '../../../lib/output/ci/annotations.js';
import { toJunit } from '../../../lib/output/ci/junit.js';
import { toMarkdown } from '../../../lib/output/ci/markdown.js';
import { burnInSummary } from '../../../lib/output/terminal/burn-in-summary.js';
import { suiteSummary } from '../../../lib/output/terminal/suite-summary.js';
import { toBurnInResult } from '../../../lib/results/burn-in-result.js';
import { toSuiteResult } from '../../../lib/results/suite-result.js';
import { makeProject } from '../../support/project.js';
import { attemptOf, testOf, unitOf } from '../../support/records.js';
import { simulate } from '../../support/simulate.js';

const HOSTILE = '<img src=x> ]]> a|b `c` \n::error::boom\r\u001b[2J\u0000 & "q"';
const calm = { durationMs: 1, errors: [], notices: [] };
const terminal = { colors: picocolors.createColors(false), columns: 100, showPath: (file) => file };
const recordOf = (title, statuses, fields = {}) => ({
  test: testOf(title, fields),
  repeats: 1,
  attempts: statuses.map((status, retry) =>
    attemptOf({ status, retry, errors: status === 'failed' ? [{ message: title }] : [] }),
  ),
});
const parse = (xml) =>
  new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '', htmlEntities: true }).parse(xml).testsuites;

const { tests } = simulate([unitOf([HOSTILE])], {
  fails: ({ repeatEachIndex }) => repeatEachIndex === 0,
  repeatEach: 4,
});
describe.each([
  ['run', toSuiteResult([recordOf(HOSTILE, ['failed'])], true, calm), suiteSummary],
  ['burn-in', toBurnInResult(Object.values(tests), { claim: { confidence: 0.95 } }, calm), burnInSummary],
])("a %s keeps a user's text as text", (_, result, summary) => {
  test('in JUnit', () => {
    expect(XMLValidator.validate(toJunit(result))).toBe(true);
    expect(parse(toJunit(result)).testsuite.testcase.name).toBe(
      HOSTILE.replace('\u001b', '\\u001b').replace('\0', '\\u0000'),
    );
  });

  test('in Markdown', () => {
    const row = toMarkdown(result).trimEnd().split('\n').at(-1);
    expect(row.split('|')).toHaveLength(5);
    expect(row).toContain('&#60;img src=x&#62;');
    expect(row.replace(/<\/?code>|<br>/g, '')).not.toMatch(/[<>`\p{Cc}]/u);
  });

  test('in annotations', () => {
    const oneCommand = /^::error file=e2e\/a\.spec\.ts,line=1,title=[^:,\p{Cc}]+::\P{Cc}+$/u;
    expect(toAnnotations(result, (file) => `e2e/${file}`)).toEqual([expect.stringMatching(oneCommand)]);
  });

  test('in the terminal', () => {
    expect(summary(result, terminal)).toContain('<img src=x>');
    expect(summary(result, terminal)).not.toMatch(/^\s*::|(?!\n)\p{Cc}/mu);
  });
});

test('JUnit has retries as Surefire writes them, and never reads as green when the run is not', () => {
  const records = [
    recordOf('retried', ['failed', 'passed']),
    recordOf('failed', ['failed', 'failed']),
    recordOf('excused', ['failed'], { quarantined: true }),
  ];
  const { testsuite, ...totals } = parse(toJunit(toSuiteResult(records, true, calm)));
  expect(totals).toMatchObject({ tests: '3', failures: '1', skipped: '1' });
  expect(testsuite.testcase).toMatchObject([
    { file: 'a.spec.ts', flakyFailure: { message: 'retried' } },
    { failure: { message: 'failed' }, rerunFailure: { message: 'failed' } },
    { skipped: {} },
  ]);
  expect(parse(toJunit(toSuiteResult([], false, { ...calm, cutShort: 'timedOut' }))).errors).toBe('1');
});

test("thousands of failures stay within GitHub's limits", () => {
  const result = toSuiteResult(
    Array.from({ length: 3000 }, (_, n) => recordOf(`test ${n}`, ['failed'])),
    true,
    calm,
  );
  expect(toAnnotations(result, String)).toHaveLength(10);
  expect(toMarkdown(result).length).toBeLessThan(65_536);
  expect(toMarkdown(result)).toMatch(/and \d+ more/);
});

test('on GitHub Actions, the command annotates the line and adds a step summary', async () => {
  const project = makeProject({ 'a.spec.ts': `\ntest('wrong', () => expect(1).toBe(2));` });
  const env = { GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: project.cwd, GITHUB_STEP_SUMMARY: 'summary.md' };
  const { stderr } = await project.kiln(['run', '--junit=out/junit.xml'], { env });
  expect(stderr).toMatch(/^::error file=a\.spec\.ts,line=2,title=wrong::/m);
  expect(project.read('summary.md')).toContain('wrong');
  expect(parse(project.read('out/junit.xml')).failures).toBe('1');
});

test('a huge error loses its middle in JUnit', () => {
  const record = recordOf('a', ['failed']);
  record.attempts[0].errors = [{ message: `first ${'x'.repeat(4_000_000)} last` }];
  const xml = toJunit(toSuiteResult([record], false, calm));
  expect(xml.length).toBeLessThan(100_000);
  expect(parse(xml).testsuite.testcase.failure['#text']).toMatch(/^first x+ \[\d+ characters left out\] x+ last$/);
});
