// State that outlives a worker, and lasts until the servers and set-up are run again.
import { countsOf, failed, hasEffect, type Method } from './log.js';
import { hasOtherTests, runOnce, sinceStaging } from './runs.js';
import type { Study } from './study.js';

/** The stage no longer lets the control behave as it did, so no experiment on it means anything. */
export class Spoiled extends Error {
  /** If the test alone did it, by running this often. Otherwise a new stage was no cure. */
  readonly ownRuns: number | undefined;

  constructor(ownRuns?: number) {
    super();
    this.ownRuns = ownRuns;
  }
}

/**
 * If the test alone now does what an experiment made it do, and stops after a new stage, the state is outside the worker.
 * From then on, each experiment with other tests gets a stage of its own.
 * @throws {Spoiled}
 */
export function* checkStage(study: Study, cures = false): Method {
  const { log } = study;
  if ((log.all('spoiled').at(-1)?.by ?? 'nothing') !== 'nothing') return;
  const { runs, failures } = countsOf(log.controls, cures);
  // Enough that chance would do it about once in a hundred times.
  const times = Math.min(6, Math.ceil(Math.log(0.01) / Math.log((failures + 1) / (runs + 2))));
  function* persists({ onNewStage }: { onNewStage: boolean }): Method<boolean> {
    for (let time = 0; time < times; time++) {
      const place = { inNewWorker: true, isOnNewStage: onNewStage && time === 0 };
      if (!hasEffect(yield* runOnce(study, { phase: 'settle', side: 'check', variation: {}, ...place }), cures))
        return false;
    }
    return true;
  }
  if (!(yield* persists({ onNewStage: false }))) return;
  const before = sinceStaging(log);
  if (yield* persists({ onNewStage: true })) throw new Spoiled();
  if (!before.some(hasOtherTests)) throw new Spoiled(before.filter((run) => !failed(run)).length);
  yield { kind: 'spoiled', by: 'others' };
}
