import type { TestError } from '../../results/attempt.js';
import type { BurnInTest } from '../../results/burn-in-result.js';
import { errorSignature } from '../../results/error-signature.js';
import type { Unit } from '../plan.js';
import { type Mark, passedAll, type Repeater } from './pass.js';

/** If it fails in every cold run and in no warm one, p < 0.001. */
const COLD_RUNS = 3;
const WARM_RUNS = 20;

/** How one test is run for this question. */
export interface ColdRuns {
  /** The error of one run on a new stage, if it fails. */
  first(): Promise<TestError | undefined>;
  passesAll(runs: number): Promise<boolean>;
}

/** Every failure began before its first pass had ended. */
export function mayBeColdStart(marks: Pick<Mark, 'failed' | 'startMs' | 'endMs'>[], hasWebServer: boolean): boolean {
  const warmMs = marks.find(({ failed }) => !failed)?.endMs ?? 0;
  return hasWebServer && marks.every(({ failed, startMs }) => !failed || startMs < warmMs);
}

/** Whether it fails with one of these errors whenever it is the first on a new server, and never after that. */
export async function isColdStart(runs: ColdRuns, errors: TestError[]): Promise<boolean> {
  for (let run = 1; run <= COLD_RUNS; run++) {
    const error = await runs.first();
    if (!error || !errors.map(errorSignature).includes(errorSignature(error))) return false;
  }
  return runs.passesAll(WARM_RUNS);
}

export function coldRunsOf({ repeat }: Repeater, unit: Unit, { id }: BurnInTest): ColdRuns {
  return {
    first: async () => {
      const { tests } = await repeat({ units: [unit], runs: 1, isOnNewStage: true });
      return tests.find((test) => test.id === id)?.failureGroups[0]?.error;
    },
    passesAll: async (runs) => passedAll(await repeat({ units: [unit], runs }), id),
  };
}
