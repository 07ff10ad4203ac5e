import type { BurnInResult } from './burn-in-result.js';
import type { RaceResult } from './race-result.js';
import type { SuiteResult } from './suite-result.js';

/** A result that CI can act on: it can be sharded, merged, recorded and written in every format. */
export type Judged = SuiteResult | BurnInResult | RaceResult;
