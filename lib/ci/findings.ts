// Runs and burn-ins in the one form that every CI format is made from.

import { describeConditions, percent, plural } from '../report/words.js';
import { failureOf, isFailure, type TestError } from '../results/attempt.js';
import { type BurnInResult, type BurnInTest, isBurnIn } from '../results/burn-in-result.js';
import type { Outcome, SuiteResult, SuiteTest } from '../results/suite-result.js';
import type { TestRef } from '../results/test-ref.js';

export interface Finding {
  test: TestRef;
  /** `failure` and `unproved` fail the job. `retried` and `excused` only deserve a look. */
  kind: 'pass' | 'skip' | 'failure' | 'unproved' | 'retried' | 'excused';
  /** What happened, in a few words. */
  text: string;
  errors: TestError[];
  durationMs: number;
  reproduce?: string;
}

export function findingsOf(result: SuiteResult | BurnInResult): Finding[] {
  return isBurnIn(result) ? result.tests.map(ofBurnIn) : result.tests.map(ofRun);
}

/** Those that fail the job first. */
export function needingAttention(findings: Finding[]): Finding[] {
  return (['failure', 'unproved', 'retried', 'excused'] as const).flatMap((kind) =>
    findings.filter((finding) => finding.kind === kind),
  );
}

function ofRun(test: SuiteTest): Finding {
  const meanings: Record<Outcome, [Finding['kind'], string]> = {
    passed: ['pass', 'Passed'],
    skipped: ['skip', 'Skipped'],
    flaky: ['retried', 'Passed only on retry'],
    failed: test.quarantined ? ['excused', 'Failed in quarantine'] : ['failure', 'Failed'],
    didNotRun: test.quarantined ? ['excused', 'Did not run, in quarantine'] : ['unproved', 'Did not run'],
  };
  const [kind, text] = meanings[test.outcome];
  const errors = test.attempts.filter(isFailure).map(failureOf);
  return {
    test,
    kind,
    text,
    errors,
    durationMs: test.attempts.reduce((total, { durationMs }) => total + durationMs, 0),
  };
}

function ofBurnIn(test: BurnInTest): Finding {
  const runs = plural(test.runs, 'run');
  const meanings = {
    stable: ['pass', `Stable in ${runs}: below ${percent(test.failureRate.high, 'up')}`],
    skipped: ['skip', 'Skipped'],
    flaky: ['failure', `Flaky: failed ${test.failures} of ${runs}`],
    broken: ['failure', `Broken: failed ${test.failures} of ${runs}`],
    inconclusive: ['unproved', `Inconclusive after ${runs}`],
  } as const;
  const [kind, text] = meanings[test.verdict];
  return {
    test,
    kind,
    text: test.conditions ? `${text}. ${describeConditions(test.conditions).slice(0, -1)}` : text,
    errors: test.failureGroups.map(({ error }) => error),
    durationMs: test.meanDurationMs * test.runs,
    reproduce: test.reproduce,
  };
}
