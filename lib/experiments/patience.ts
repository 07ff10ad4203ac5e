// When a run need not wait out its timeout. The worker's end of this is `impatience.ts`.
import type { Patience } from '../stress/stress.js';
import { isPush } from '../stress/trace.js';
import { failed, type Log, type Trial } from './log.js';

const LEAST_PATIENCE_MS = 1000;
/** For a test that has never passed, so that nothing is known of how long it waits. */
const BLIND_PATIENCE_MS = 4000;

/** A step may wait on a still page for twice as long as in any pass. Nothing if the run must have its full timeouts. */
export function patienceFor(
  { runs, controls }: Log,
  { side, phase }: Pick<Trial, 'side' | 'phase'>,
): Patience | undefined {
  const passes = runs.flatMap((run) => (failed(run) ? [] : (run.trace?.stillMs ?? [])));
  const ms = passes.length > 0 ? Math.max(LEAST_PATIENCE_MS, 2 * Math.max(...passes)) : BLIND_PATIENCE_MS;
  // A server pushes when it likes, so the first failure of a page that listens to one has to be a real one.
  const isPushedTo = runs.some(({ trace }) => trace?.moments.some(isPush));
  // An experiment's failure is confirmed by its proof.
  if (side === 'treated' && passes.length > 0 && !(phase === 'screen' && isPushedTo)) return { ms };
  // Any other is not. So it ends early only at a step where the test has failed as it is, and never where that could excuse something.
  const steps = [...new Set(controls.filter(failed).flatMap(({ trace }) => trace?.stillAt ?? []))];
  return steps.length > 0 && (side !== 'check' || passes.length > 0) ? { ms, steps } : undefined;
}
