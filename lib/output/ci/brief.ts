// A result with only what needs action, for a reader who pays for every line.
import type { Attempt, FailureGroup, TestError } from '../../results/attempt.js';
import { isFailure } from '../../results/attempt.js';
import type { Reportable } from '../../results/judged.js';
import { refOf, type TestRef } from '../../results/test-ref.js';
import { type Finding, findingsOf, needingAttention } from './findings.js';

const MAX_MESSAGE = 600;
/** Of the result as a whole. A field that is not here is left out. */
const RESULT_FIELDS = [
  ...['schemaVersion', 'kind', 'status', 'ok', 'exitCode', 'durationMs', 'counts', 'errors', 'notices', 'doubts'],
  ...['changedSince', 'shard', 'stoppedBy', 'etaMs', 'patch'],
];
const TEST_FIELDS = ['setting', 'verdict', 'outcome', 'cause', 'advice', 'unfinished', 'window', 'seed', 'room'];
const RACE_FIELDS = ['kind', 'late', 'marginMs', 'older', 'cured', 'advice', 'reproduce', 'accept'];
const FIX_FIELDS = ['outcome', 'summary', 'repairs', 'notes', 'tried'];

type Test = Reportable['tests'][number];

/** What it keeps has the name and the meaning that it has in the whole result. */
export function toBrief(result: Reportable): object {
  const findings = findingsOf(result);
  const mended = findings.filter(({ kind, repair }) => kind === 'pass' && repair);
  const whole = new Map<TestRef, Test>(result.tests.map((test) => [test, test]));
  const tests = [...needingAttention(findings), ...mended].map((each) => briefTest(each, whole.get(each.test)));
  const unchecked = result.changedFiles?.filter(({ parts }) => parts.some(({ status }) => status !== 'run'));
  return {
    ...pick(result, RESULT_FIELDS),
    brief: true,
    omittedTests: result.tests.length - tests.length,
    tests,
    changedFiles: unchecked,
  };
}

function briefTest({ test, kind, text, errors: [error], reproduce }: Finding, whole: Test | undefined): object {
  const races = whole && 'races' in whole ? whole.races : undefined;
  const fix = whole && 'fix' in whole ? whole.fix : undefined;
  return {
    ...refOf(test),
    ...pick(test, TEST_FIELDS),
    blocks: kind === 'failure' || kind === 'unproved',
    finding: text,
    error: error && briefError(error),
    artifacts: whole && firstFailureOf(whole)?.attachments.flatMap(({ path }) => path ?? []),
    reproduce,
    races: races?.map((race) => ({ ...pick(race, RACE_FIELDS), failed: briefError(race.failed) })),
    fix: fix && pick(fix, FIX_FIELDS),
  };
}

function firstFailureOf(test: { attempts: Attempt[] } | { failureGroups: FailureGroup[] }): Attempt | undefined {
  return 'attempts' in test ? test.attempts.find(isFailure) : test.failureGroups[0]?.attempt;
}

function briefError({ message, stack: _, snippet: __, ...place }: TestError): object {
  return { ...place, message: message.length > MAX_MESSAGE ? `${message.slice(0, MAX_MESSAGE)}…` : message };
}

function pick(from: object, fields: string[]): object {
  return Object.fromEntries(Object.entries(from).filter(([field]) => fields.includes(field)));
}
