// A worker's fixture may wear out at no fixed run, as a token that expires does. Playwright's repeats never meet that.
import type { BurnInTest } from '../../results/burn-in-result.js';
import { MAX_ROUNDS } from '../claim.js';
import type { Unit } from '../plan.js';
import { type Mark, marksOf, type PassResult, type Repeater } from './pass.js';

/** A life is one worker that repeats the test until it fails. Five lives of a flake agree less than once in 100. */
export const LIVES_THAT_PROVE_WEAR = 5;
export const MOST_RUNS_IN_A_LIFE = 60;

/** Whether workers that failed at these ages agree. A flake strikes at any age. */
export function isWear(agesMs: number[]): boolean {
  return Math.max(...agesMs) <= 2 * Math.min(...agesMs);
}

export function mayBeWorn({ verdict, freshFailures, failureGroups }: BurnInTest): boolean {
  return verdict === 'flaky' && freshFailures === 0 && failureGroups.length > 0;
}

/**
 * The unit's `suspects` as fresh workers judge them, if every worker fails at about the same age. Otherwise none. A suspect
 * that no life has seen fail is `inconclusive` at best, since its failure may have been its own.
 */
export async function judgeUnworn(
  { repeat }: Repeater,
  unit: Unit,
  suspects: BurnInTest[],
  first: PassResult,
): Promise<BurnInTest[]> {
  const oldestMs = Math.max(...suspects.flatMap(({ id }) => failureAgesIn(marksOf(first, id), first)));
  const roundMs = first.tests.reduce((ms, test) => ms + (isIn(unit, test) ? test.meanDurationMs : 0), 1);
  const deepest = Math.min(MOST_RUNS_IN_A_LIFE, Math.max(MAX_ROUNDS, Math.ceil((2 * oldestMs) / roundMs)));
  const failures: Mark[] = [];
  const [agesMs, agesInRuns]: [number[], number[]] = [[], []];
  while (agesMs.length < LIVES_THAT_PROVE_WEAR) {
    const life = await repeat({ units: [unit], runs: deepest, inOneWorker: true });
    const failure = life.marks.find(({ failed }) => failed);
    if (!failure || marksOf(life, failure.testId)[0] === failure) return [];
    failures.push(failure);
    agesMs.push(...failureAgesIn([failure], life));
    agesInRuns.push(marksOf(life, failure.testId).indexOf(failure) + 1);
    if (!isWear(agesMs) && !isWear(agesInRuns)) return [];
  }
  const { tests } = await repeat({ units: [unit], isFresh: true });
  // A test that fails every so many runs ends each life alike too, but it also fails in fresh workers.
  if (tests.some((test) => test.failures > 0 && failures.some(({ testId }) => testId === test.id))) return [];
  return suspects.flatMap(({ id, failures: count }): BurnInTest[] => {
    const fresh = tests.find((test) => test.id === id);
    if (!fresh || fresh.failures > 0) return [];
    return failures.some(({ testId }) => testId === id)
      ? [{ ...fresh, carriesState: true, discountedFailures: count }]
      : [{ ...fresh, verdict: 'inconclusive', unexplainedFailures: count }];
  });
}

function isIn({ tests }: Unit, { id }: BurnInTest): boolean {
  return tests.some((test) => test.id === id);
}

/** From the first attempt of each failure's worker. */
function failureAgesIn(own: Mark[], { marks }: PassResult): number[] {
  const startOf = ({ worker, stage }: Mark): number =>
    marks.find((mark) => mark.worker === worker && mark.stage === stage)?.startMs ?? 0;
  return own.filter(({ failed }) => failed).map((failure) => failure.endMs - startOf(failure));
}
