// A failure of an earlier run, which a diagnosis is to explain.
import { failureOf, type TestError } from '../results/attempt.js';
import { errorSignature } from '../results/error-signature.js';
import { failed, type Log, type Proof, type Run } from './log.js';

/** As far as its report tells. Tests are named by their ids. */
export interface Reported {
  error: TestError;
  /** ISO 8601. */
  startedAt: string;
  /** What its worker had run, in order. */
  before: string[];
  /** What other workers ran meanwhile. */
  beside: string[];
  /** How long each took, by the name that Kiln gives it. */
  requests: { name: string; ms: number }[];
}

/** Whether a run fails at the step that is reported. With no report, any failure does. */
export function failsAsReported(run: Run, reported: Reported | undefined): boolean {
  if (!reported || !failed(run)) return failed(run);
  const [own, theirs] = [failureOf(run.attempt), reported.error];
  if (!own.location || !theirs.location)
    return errorSignature({ message: own.message }) === errorSignature({ message: theirs.message });
  return own.location.file === theirs.location.file && own.location.line === theirs.location.line;
}

/** The proofs that explain the failure. */
export function answersIn({ log, reported }: { log: Log; reported?: Reported }): Proof[] {
  return log.proofs.filter(({ failing }) => failsAsReported(failing, reported));
}
