// When a run need not wait out its timeout. The worker's end of this is `impatience.ts`.
import { failed, type Log, type Trial } from './log.js';

const LEAST_PATIENCE_MS = 1000;
/** For a test that has never passed, so that nothing is known of how long it waits. */
const BLIND_PATIENCE_MS = 4000;

/** How long a step may wait on a still page: twice as long as in any pass. Nothing if the run must have its full timeouts. */
export function patienceFor(
  { runs, controls }: Log,
  { side, phase }: Pick<Trial, 'side' | 'phase'>,
): number | undefined {
  const passes = runs.flatMap((run) => (failed(run) ? [] : (run.trace?.stillMs ?? [])));
  // A server pushes when it likes, so the first failure of a page that listens to one has to be a real one.
  const isPushedTo = runs.some(({ trace }) =>
    trace?.moments.some(({ detail }) => detail === 'WebSocket' || detail === 'EventSource'),
  );
  const mayHurry = side === 'treated' && passes.length > 0 && !(phase === 'screen' && isPushedTo);
  // An experiment's failure is confirmed by its proof. That of a control is not, unless one has failed in full before.
  if (!mayHurry && !controls.some(failed)) return undefined;
  return passes.length > 0 ? Math.max(LEAST_PATIENCE_MS, 2 * Math.max(...passes)) : BLIND_PATIENCE_MS;
}
