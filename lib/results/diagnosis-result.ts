import type { Counts } from '../statistics/counts.js';
import type { FailureGroup, TestError } from './attempt.js';
import type { Place, Race } from './race-result.js';
import { type CallState, type Result, toResult } from './result.js';
import type { TestRef } from './test-ref.js';

/** `inconclusive`: it failed, or never ran, and the experiments ended or could not say why. */
export type Cause =
  | 'order'
  | 'parallelism'
  | 'race'
  | 'cpu'
  | 'slow'
  | 'environment'
  | 'clock'
  | 'coldStart'
  | 'random'
  | 'broken'
  | 'notReproduced'
  | 'inconclusive';

export interface Experiment extends Counts {
  /** What was done, such as `in the time zone Pacific/Kiritimati`. */
  name: string;
  /** The cause that it would show. */
  cause: Cause;
  /** Screening looks for a sign, and narrowing for its smallest form. Only a confirmation, with new runs, is proof. */
  phase: 'screening' | 'narrowing' | 'confirmation';
  /** The test alone, as far as it had been run. For a confirmation, the runs that took turns with it. */
  control: Counts;
  /** Of a confirmation: Fisher's exact test against the control, and whether that names the cause. */
  pValue?: number;
  significant?: boolean;
}

/** What the experiments made of a test. */
export interface Explanation {
  cause: Cause;
  /** One or two sentences. */
  summary: string;
  /** `order`: the fewest tests after which it fails. */
  polluters?: TestRef[];
  /** `order`: the fewest tests without which it fails. */
  needs?: TestRef[];
  /** `parallelism`: the fewest tests beside which it fails. It may be its own. */
  neighbours?: TestRef[];
  /** `race`: smallest margin first. */
  races?: Race[];
  /** `clock`: the earliest and the latest time at which it was seen to fail, around one date. ISO 8601. */
  window?: { from: string; to: string };
  /** `random`, if its random numbers are shown to decide: a seed for each outcome, and the lines that draw them. */
  seed?: { failing: number; passing: number; drawnAt: Place[] };
  /** `slow`: the step that ran out of time, whose timeout that was, and how much of it a pass takes. */
  room?: Place & { of: 'step' | 'test'; takesMs: number; timeoutMs: number };
}

export interface DiagnosedTest extends TestRef, Explanation {
  /** The usual fix. */
  advice: string[];
  /** False if the time ended first. */
  finished: boolean;
  /** The test alone in one worker, and the bound or the interval of that, at 95% confidence. */
  control: Counts;
  failureRate: { low: number; high: number };
  experiments: Experiment[];
  failureGroups: FailureGroup[];
  /** A shell command that makes it fail. Only for a test that did. */
  reproduce?: string;
  /** With `from`: the failure to explain. `cause` and `failureGroups` are of that step alone. */
  reported?: TestError;
  /** With `from`: what is proved to fail it at other steps. */
  otherCauses?: { cause: Cause; summary: string; error: TestError; reproduce: string }[];
}

export interface DiagnosisResult extends Result<DiagnosedTest, 'diagnose'> {
  /** The p-value below which a confirmation names a cause. */
  significance: number;
}

export interface ReproducedTest extends TestRef, Counts {
  failureGroups: FailureGroup[];
}

export type ReproductionResult = Result<ReproducedTest, 'reproduce'>;

export function toDiagnosisResult(tests: DiagnosedTest[], significance: number, callState: CallState): DiagnosisResult {
  const cleared = tests.length > 0 && tests.every(({ cause, finished }) => cause === 'notReproduced' && finished);
  const explained = tests.some(
    ({ cause, otherCauses }) => (cause !== 'notReproduced' && cause !== 'inconclusive') || otherCauses?.length,
  );
  return {
    ...toResult('diagnose', tests, explained ? 'failed' : cleared ? 'passed' : 'inconclusive', callState),
    significance,
  };
}
