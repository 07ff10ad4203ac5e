import { FAILURES_THAT_PROVE_STATE } from '../../lib/burn-in/claim.js';
import type { Batch } from '../../lib/burn-in/plan.js';
import { errorSignature, firstLine } from '../../lib/results/error-signature.js';
import { type StressPlan, stressOf } from '../../lib/stress/stress.js';
import { oneLine } from '../../lib/text/escape.js';
import type { ReportOf } from '../playwright/messages.js';
import type { Crew, Shift } from '../pool/crew.js';
import type { Setting } from './stage.js';

/**
 * Runs an open batch, and closes it. If its worker fails outside any test after it was reused, as when a worker fixture
 * cannot tear down, the lane replays that at once: reuse is to blame only if it happens every time.
 */
export function runBatch(batch: Batch, { journal, referee, stress }: Setting, crew: Crew): Shift {
  const start = (each: Batch, errors: ReportOf<'error'>[]): Shift =>
    crew.start(
      withStress(each, stress),
      ({ round, testId, attempt }) =>
        referee.admit(attempt, () => referee.ledger.record(each, round, testId, attempt), { staged: true }),
      (report) => errors.push(report),
    );

  const comesBack = async ({ round = 0, error }: ReportOf<'error'>): Promise<boolean> => {
    const rounds = batch.rounds.slice(0, round + 1).map((turns) => turns.map(({ unit }) => unit));
    for (let seen = 1; seen < FAILURES_THAT_PROVE_STATE && referee.ledger.trustsReuse(batch); seen++) {
      if (journal.isStopping) return false;
      const again: ReportOf<'error'>[] = [];
      const replay = referee.ledger.open({ rounds, replay: true }, batch.lane);
      await start(replay, again).done;
      referee.ledger.close(replay);
      if (!again.some((other) => errorSignature(other.error) === errorSignature(error))) return false;
    }
    return true;
  };

  const errors: ReportOf<'error'>[] = [];
  const { send, done } = start(batch, errors);
  const settle = async (): Promise<void> => {
    referee.ledger.close(batch);
    const [first] = errors;
    if (first && (await comesBack(first))) {
      referee.ledger.distrustReuse(batch);
      const said = oneLine(firstLine(first.error.message));
      journal.addNotice(
        `Some tests are judged in fresh workers alone, because every reused one ends in an error: ${said}`,
      );
    } else for (const { error } of errors) journal.addError(error);
  };
  return { send, done: done.then(settle) };
}

/** A replay asks whether the worker's history alone fails a test, so it is plain. */
function withStress(batch: Batch, plan: StressPlan | undefined): Batch {
  if (!plan || batch.replay) return batch;
  const stresses: Batch['stresses'] = {};
  for (const { repeatEachIndex } of batch.rounds.flat()) {
    const stress = stressOf(plan, repeatEachIndex);
    if (stress) stresses[repeatEachIndex] = stress;
  }
  return { ...batch, stresses };
}
