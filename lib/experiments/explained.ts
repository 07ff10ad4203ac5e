// The one rule of every pass: no failure is left without an explanation. Only an experiment gives one, as an excuse or a proof.

import type { Excuse } from '../results/race-result.js';
import { isLateUnder } from '../stress/stress.js';
import { thingOf } from '../stress/thing.js';
import { type Log, type Method, type Proof, type Run, signatureOf } from './log.js';

/** A test that has any is not `held`, `stable` or `notReproduced`, and none of its races is let through as accepted. */
export function unexplainedIn(log: Log): Run[] {
  const { proofs } = log;
  return unexcusedIn(log).filter((run) => !proofs.some((proof) => explains(proof, run)));
}

/** For a caller whose experiment has brought these failures back with their cause, and seen the test pass without it. */
export function* excuse(log: Log, because: Excuse, isCovered: (run: Run) => boolean): Method {
  yield { kind: 'excused', excuse: because, runs: unexcusedIn(log).filter(isCovered) };
}

function unexcusedIn(log: Log): Run[] {
  const excused = new Set(log.all('excused').flatMap(({ runs }) => runs));
  // A search that has gone back to its last pass has these no longer among its runs.
  const setAside = log.all('setAside').flatMap(({ runs }) => runs);
  return [...new Set([...log.failures, ...setAside])].filter((run) => !excused.has(run));
}

/** A race explains a run in which its own things were late. Any other cause explains its own error. */
function explains({ label, parts, failing }: Proof, run: Run): boolean {
  const { side, variation } = run.trial;
  if (side !== 'treated') return false;
  if (label.cause !== 'race') return signatureOf(run) === signatureOf(failing);
  const { stress } = variation;
  return (
    stress?.condition === 'race' && parts.flatMap((id) => thingOf(id) ?? []).every((each) => isLateUnder(stress, each))
  );
}
