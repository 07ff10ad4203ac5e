import { FAILURES_THAT_PROVE_STATE } from '../../../lib/burn-in/claim.js';
import type { Batch } from '../../../lib/burn-in/plan.js';
import { errorSignature, firstLine } from '../../../lib/results/error-signature.js';
import { type StressPlan, stressOf } from '../../../lib/stress/stress.js';
import { oneLine } from '../../../lib/text/escape.js';
import type { Executor, RunningBatch } from '../../lanes/executor.js';
import type { FromLane } from '../../playwright/channels/lane-channel.js';
import type { Collector } from './collector.js';

/**
 * Runs an open batch, and closes it. If its worker fails outside any test after it was reused, as when a worker fixture
 * cannot tear down, the lane replays that at once: reuse is to blame only if it happens every time.
 */
export function runBatch(batch: Batch, collector: Collector, executor: Executor): RunningBatch {
  const { call } = collector.testbed;
  const start = (each: Batch, errors: FromLane['error'][]): RunningBatch =>
    executor.start(
      withStress(each, collector.plan.stress),
      ({ round, testId, attempt }) =>
        collector.admit({ testId, attempt }, () => collector.ledger.record(each, round, testId, attempt)),
      (said) => (said.round > 0 ? errors.push(said) : call.addError(said.error)),
    );

  const comesBack = async ({ round, error }: FromLane['error']): Promise<boolean> => {
    const rounds = batch.rounds.slice(0, round + 1).map((turns) => turns.map(({ unit }) => unit));
    for (let seen = 1; seen < FAILURES_THAT_PROVE_STATE && collector.ledger.trustsReuse(batch); seen++) {
      if (call.isStopping) return false;
      const again: FromLane['error'][] = [];
      const replay = collector.ledger.open({ rounds, replay: true }, batch.lane);
      await start(replay, again).done;
      collector.ledger.close(replay);
      if (!again.some((other) => errorSignature(other.error) === errorSignature(error))) return false;
    }
    return true;
  };

  const errors: FromLane['error'][] = [];
  const { send, done } = start(batch, errors);
  const settle = async (): Promise<void> => {
    collector.ledger.close(batch);
    const [first] = errors;
    if (first && (await comesBack(first))) {
      collector.ledger.distrustReuse(batch);
      const said = oneLine(firstLine(first.error.message));
      call.addNotice(
        `Some tests are judged in fresh workers alone, because every reused one ends in an error: ${said}`,
      );
    } else for (const { error } of errors) call.addError(error);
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
