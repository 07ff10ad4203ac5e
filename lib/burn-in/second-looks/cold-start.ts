import type { BurnInTest } from '../../results/burn-in-result.js';
import { errorSignature } from '../../results/error-signature.js';
import type { Unit } from '../plan.js';
import { type Mark, passedAll, type Repeater } from './pass.js';

/** If it fails in every cold run and in no warm one, p < 0.001. */
const COLD_RUNS = 3;
const WARM_RUNS = 20;

/** Every failure began before its first pass had ended. */
export function mayBeColdStart(marks: Mark[], { hasWebServer }: Repeater): boolean {
  const warmMs = marks.find(({ failed }) => !failed)?.endMs ?? 0;
  return hasWebServer && marks.every(({ failed, startMs }) => !failed || startMs < warmMs);
}

/** Whether it fails in the same way whenever it is the first on a new server, and never after that. */
export async function isColdStart({ repeat }: Repeater, unit: Unit, test: BurnInTest): Promise<boolean> {
  const signatures = test.failureGroups.map(({ error }) => errorSignature(error));
  for (let run = 1; run <= COLD_RUNS; run++) {
    const { tests } = await repeat({ units: [unit], runs: 1, isOnNewStage: true });
    const [failure] = tests.find(({ id }) => id === test.id)?.failureGroups ?? [];
    if (!failure || !signatures.includes(errorSignature(failure.error))) return false;
  }
  return passedAll(await repeat({ units: [unit], runs: WARM_RUNS }), test.id);
}
