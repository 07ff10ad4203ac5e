import type { Counts } from '../statistics/counts.js';
import type { Condition, StressPlan } from '../stress/stress.js';
import type { FailureGroup } from './attempt.js';
import type { Explanation } from './diagnosis-result.js';
import type { Race, RaceTest } from './race-result.js';
import { type CallState, type Result, type StoppedBy, toResult } from './result.js';
import type { TestRef } from './test-ref.js';

export type Verdict = 'stable' | 'flaky' | 'broken' | 'skipped' | 'inconclusive';

export interface BurnInTest extends TestRef {
  verdict: Verdict;
  /** For information: a burn-in excuses no test. */
  quarantined: boolean;
  runs: number;
  failures: number;
  /** How many of `runs` were this test's first in a new worker process. */
  freshRuns: number;
  /** How many of `failures` were. */
  freshFailures: number;
  /** Failures in a reused worker that no replay has settled. They are not in `failures`, and rule out `stable`. */
  unexplainedFailures: number;
  /** Other failures that are not in `failures`: those that carried state explains, and those of replays. */
  discountedFailures?: number;
  /** For a test that never failed, `high` is a one-sided bound. For one that did, this is an interval. */
  failureRate: { low: number; high: number };
  /** The same for its first runs in a worker, which is what every run is under plain Playwright. */
  freshFailureRate?: { low: number; high: number };
  /** It passed until it had used something up, and failed every run from then on. So it is `inconclusive`. */
  repeatable?: false;
  /**
   * Its failures are shown to be no flake of its own. `coldStart`: only the first test on a new server has them.
   * `parallelism`: only with a copy of it running. `endsSetUp`: other tests fail once it has run.
   * `clock`: only at some date or time.
   */
  cause?: 'coldStart' | 'parallelism' | 'endsSetUp' | 'clock';
  /** It fails at the same point in every reused worker, so it was judged in fresh workers alone. */
  carriesState: boolean;
  /** The runs in the order they ended: `.` for a pass, `F` for a failure. */
  strip: string;
  /** If any run was stressed: the runs and failures under each condition. */
  conditions?: Partial<Record<Condition | 'plain', Counts>>;
  meanDurationMs: number;
  /** Commonest first. */
  failureGroups: FailureGroup[];
  /** A shell command that burns in this test, after any that ran before it in its file. Only for a flaky or broken test. */
  reproduce?: string;
  /** If its races were looked for: those found, and what the search came to. One that is not `older` makes it `flaky`. */
  races?: Race[];
  raceSearch?: Pick<RaceTest, 'verdict' | 'summary' | 'runs'>;
  /** If hard dates were tried: what came of it. Of those runs, only a proof's failures are in `runs` and `failures`. */
  dates?: Pick<Explanation, 'summary' | 'window'> & { runs: number };
}

/** What `stable` means in a burn-in: every one of `runs` passed. */
export interface Claim {
  runs: number;
  /** True under `repeatEach`: no test stops early. */
  exact: boolean;
  maxFlakeRate: number;
  confidence: number;
}

export interface BurnInResult extends Result<BurnInTest, 'burn-in'> {
  counts: Record<Verdict, number>;
  claim: Claim;
  /** Under `stress`. */
  stress?: StressPlan;
  /** Under `races`: the longest delay that was tried. */
  raceMarginMs?: number;
  /** Why the burn-in ended before every test had its runs, when that was asked for. */
  stoppedBy?: StoppedBy;
}

export function toBurnInResult(
  tests: BurnInTest[],
  { claim, stoppedBy, stress, raceMarginMs }: Pick<BurnInResult, 'claim' | 'stoppedBy' | 'stress' | 'raceMarginMs'>,
  callState: CallState,
): BurnInResult {
  const counts = { stable: 0, flaky: 0, broken: 0, skipped: 0, inconclusive: 0 };
  for (const test of tests) counts[test.verdict]++;
  // A budget can end before the tests are even known.
  const undecided = counts.inconclusive > 0 || (stoppedBy !== undefined && tests.length === 0);
  const status = counts.flaky + counts.broken > 0 ? 'failed' : undecided ? 'inconclusive' : 'passed';
  return {
    ...toResult('burn-in', tests, status, callState),
    counts,
    claim,
    ...(stoppedBy && { stoppedBy }),
    ...(stress && { stress }),
    ...(raceMarginMs !== undefined && { raceMarginMs }),
  };
}
