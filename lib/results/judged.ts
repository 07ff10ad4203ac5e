import { type BurnInResult, isBurnIn } from './burn-in-result.js';
import { isRaceSearch, type RaceResult } from './race-result.js';
import type { SuiteResult } from './suite-result.js';

/** A result that CI can act on: it can be sharded, merged, recorded and written in every format. */
export type Judged = SuiteResult | BurnInResult | RaceResult;

export function isRun(result: Judged): result is SuiteResult {
  return !isBurnIn(result) && !isRaceSearch(result);
}
