import type { BurnInTest, Claim } from '../results/burn-in-result.js';
import { failureRate, rateAtAnyStop } from '../statistics/binomial.js';

type Counted = Pick<BurnInTest, 'runs' | 'failures' | 'freshRuns' | 'freshFailures'>;

/** Unless the number of runs was fixed, a test that failed was stopped for that, and the usual interval would not hold. */
export function ratesOf(
  test: Counted,
  { exact, confidence }: Claim,
): Pick<BurnInTest, 'failureRate' | 'freshFailureRate'> {
  const rate = exact || test.failures === 0 ? failureRate : rateAtAnyStop;
  return {
    failureRate: rate(test.failures, test.runs, confidence),
    freshFailureRate: rate(test.freshFailures, test.freshRuns, confidence),
  };
}
