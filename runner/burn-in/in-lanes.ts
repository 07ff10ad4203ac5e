import type { BurnInOptions } from '../options/options.js';
import { Crew } from '../pool/crew.js';
import { LanePool } from '../pool/lane-pool.js';
import { feedLanes } from './lanes.js';
import { type Setting, Stage } from './stage.js';

/** The burn-in proper: one stage and a pool of lanes. Resolves to false if this Playwright does not allow it. */
export async function burnInLanes(setting: Setting, options: BurnInOptions, scratchDir: string): Promise<boolean> {
  const { journal, referee, workspace } = setting;
  const stage = new Stage(setting);
  let pool: LanePool | undefined;
  let crew: Crew | undefined;
  const isSupported = (): boolean => !stage.unsupported && !crew?.unsupported.has('lanes');
  try {
    // Lanes take as long to load as the stage does, so they start as soon as their number is known.
    const size = typeof options.workers === 'number' ? options.workers : await stage.workers;
    if (size !== undefined) pool = await LanePool.open(size, workspace);
    journal.onForce(() => pool?.close());
    const staged = await stage.staged;
    if (size !== undefined && pool && staged) {
      referee.expect(staged.units);
      referee.begin(size);
      crew = new Crew(journal, { pool, size, staged, log: stage.log, scratchDir });
      await feedLanes(setting, crew, options.fresh ?? false);
    }
  } finally {
    if (isSupported()) referee.finish();
    await Promise.all([pool?.close(), stage.release(crew?.nextWorkerIndex)]);
  }
  return isSupported();
}
