// A test that has passed its repeats, with what came of trying it at hard dates.
import { diagnosisVerdictOf } from '../../diagnosis/verdict.js';
import type { Log, Variation } from '../../experiments/log.js';
import type { BurnInTest } from '../../results/burn-in-result.js';
import { describeDiagnosis } from './diagnosed-test.js';

/** A failure that is not proved to be the clock's rules out `stable`, and is too little for `flaky`. */
export function withDates(test: BurnInTest, log: Log, commandFor: (variation: Variation) => string): BurnInTest {
  const verdict = diagnosisVerdictOf(log);
  const { reason, finished, failureGroups } = verdict;
  const runs = log.runs.length;
  if (reason.is === 'proved' && verdict.cause === 'clock') {
    const { summary, window } = describeDiagnosis(test, verdict);
    const { failures } = reason.proof.treated;
    return {
      ...test,
      verdict: 'flaky',
      cause: 'clock',
      runs: test.runs + failures,
      failures,
      freshRuns: test.freshRuns + failures,
      freshFailures: failures,
      strip: test.strip + 'F'.repeat(failures),
      failureGroups: failureGroups.slice(0, 1).map((group) => ({ ...group, count: failures })),
      reproduce: commandFor(reason.proof.variation),
      dates: { summary, runs, ...(window && { window }) },
    };
  }
  if (reason.is === 'neverFailed' && finished)
    return { ...test, dates: { summary: whatWasTried(log, verdict.keepsToRealTime), runs } };
  if (reason.is === 'clocksDiffer') {
    const { summary } = describeDiagnosis(test, verdict);
    return { ...test, verdict: 'inconclusive', failureGroups, dates: { summary, runs } };
  }
  const summary =
    failureGroups.length > 0 || reason.is === 'failsOtherwise'
      ? 'It failed while hard dates were tried, and the date was not shown to be why. Run `kiln diagnose` on it.'
      : 'The hard dates were not all tried before the burn-in ended.';
  return { ...test, verdict: 'inconclusive', failureGroups, dates: { summary, runs } };
}

function whatWasTried({ watched, runs }: Log, keepsToRealTime: boolean): string {
  if (watched?.trace?.hasFakeClock) return 'It sets its own clock, so no other date was tried.';
  if (keepsToRealTime) return 'Not every date was tried, since it fails once its clock is far from the real one.';
  const readsClock = runs.some(({ pinsUsed }) => pinsUsed?.readsClock);
  return readsClock ? 'It passed at every hard date and time.' : 'Neither it nor its pages read the clock.';
}
