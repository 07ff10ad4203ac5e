import type { Step } from '../../lib/diagnosis/lab.js';
import { stepsOf } from '../../lib/diagnosis/steps.js';
import { OutOfTime } from '../../lib/races/lab.js';
import type { Artifacts } from '../burn-in/artifacts.js';
import { Stage, type StageSetting } from '../burn-in/stage.js';
import { Crew } from '../pool/crew.js';
import { LanePool } from '../pool/lane-pool.js';

/** A stage that can be set up again, and the lanes that outlast it. */
export class Premises {
  readonly setting: StageSetting;
  readonly artifacts: Artifacts;
  /** The whole suite of the projects under study. */
  suite: Step[] = [];
  #indexes = 0;
  #stage: Stage | undefined;
  #pool: LanePool | undefined;
  #crew: Crew | undefined;

  constructor(setting: StageSetting, artifacts: Artifacts) {
    this.setting = setting;
    this.artifacts = artifacts;
    setting.journal.onStop(() => this.#crew?.stop());
    setting.journal.onForce(() => this.#pool?.close());
  }

  /** @throws {OutOfTime} If the call is stopping, for whatever reason. */
  get crew(): Crew {
    const { journal } = this.setting;
    if (this.#crew?.unsupported.size) this.#refuse();
    if (journal.hasErrors) journal.stop();
    if (journal.isStopping || !this.#crew) throw new OutOfTime();
    return this.#crew;
  }

  /** The first of this many repeat indexes. None is used twice, since suites build unique names from it. */
  takeIndexes(count: number): number {
    this.#indexes += count;
    return this.#indexes - count;
  }

  async restage(): Promise<void> {
    const { journal, workspace, referee } = this.setting;
    await this.#release();
    if (journal.isStopping || journal.hasErrors) return;
    const stage = new Stage(this.setting);
    this.#stage = stage;
    const size = await stage.workers;
    if (size !== undefined) this.#pool ??= await LanePool.open(size, workspace);
    const staged = await stage.staged;
    if (size === undefined || !this.#pool || !staged) {
      await this.#release();
      return;
    }
    if (this.suite.length === 0) this.suite = stepsOf(staged.units);
    referee.outages.arm();
    this.#crew = new Crew(journal, {
      pool: this.#pool,
      size,
      staged,
      log: stage.log,
      scratchDir: this.artifacts.folder,
    });
  }

  async close(): Promise<void> {
    await Promise.all([this.#pool?.close(), this.#release()]);
  }

  async #release(): Promise<void> {
    const [stage, crew] = [this.#stage, this.#crew];
    [this.#stage, this.#crew] = [undefined, undefined];
    await stage?.release(crew?.nextWorkerIndex);
    if (stage?.unsupported) this.#refuse();
  }

  #refuse(): void {
    this.setting.journal.fail({
      message:
        'This Playwright does not let Kiln choose what a worker runs, which experiments need. Upgrade playwright-kiln.',
    });
  }
}
