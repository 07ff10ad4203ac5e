import type { BurnInResult } from './burn-in-result.js';
import type { DiagnosisResult, ReproductionResult } from './diagnosis-result.js';
import type { RaceResult } from './race-result.js';
import type { Result, ResultKind } from './result.js';
import type { SuiteResult } from './suite-result.js';

/** A result that can be sharded, merged and recorded. */
export type Judged = SuiteResult | BurnInResult | RaceResult;

/** That of any command that runs tests. It can be written in every format. */
export type Reportable = Judged | DiagnosisResult | ReproductionResult;

export const REPORTABLE_KINDS: ResultKind[] = ['run', 'burn-in', 'races', 'diagnose', 'reproduce', 'fixtures'];

export function isReportable(result: Result<unknown>): result is Reportable {
  return REPORTABLE_KINDS.includes(result.kind);
}
