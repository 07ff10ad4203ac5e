import type { Unit } from '../../lib/burn-in/plan.js';
import type { ExecutionOptions } from '../options/options.js';
import { Crew } from '../pool/crew.js';
import { LanePool } from '../pool/lane-pool.js';
import { Stage, type StageSetting } from './stage.js';

interface Performance {
  work(crew: Crew, units: Unit[]): Promise<void>;
  /** Before teardown, whether or not there was any work. */
  finish(): void;
}

/** Does some work with one stage and a pool of lanes. Resolves to false if this Playwright does not allow it. */
export async function onStage(
  setting: StageSetting,
  { workers }: ExecutionOptions,
  scratchDir: string,
  { work, finish }: Performance,
): Promise<boolean> {
  const { journal, workspace } = setting;
  const stage = new Stage(setting);
  let pool: LanePool | undefined;
  let crew: Crew | undefined;
  const isSupported = (): boolean => !stage.unsupported && !crew?.unsupported.has('lanes');
  try {
    // Lanes take as long to load as the stage does, so they start as soon as their number is known.
    const size = typeof workers === 'number' ? workers : await stage.workers;
    if (size !== undefined) pool = await LanePool.open(size, workspace);
    journal.onForce(() => pool?.close());
    const staged = await stage.staged;
    if (size !== undefined && pool && staged) {
      crew = new Crew(journal, { pool, size, staged, log: stage.log, scratchDir });
      await work(crew, staged.units);
    }
  } finally {
    if (isSupported()) finish();
    await Promise.all([pool?.close(), stage.release(crew?.nextWorkerIndex)]);
  }
  return isSupported();
}
