import type { Step } from '../../lib/diagnosis/lab.js';
import { stepsOf } from '../../lib/diagnosis/steps.js';
import { OutOfTime } from '../../lib/races/lab.js';
import type { Executor } from './executor.js';
import type { Testbed } from './testbed.js';

/** A testbed for the experiments of one call, which all need lanes and their reuse of workers. */
export class Experiments {
  readonly testbed: Testbed;
  /** The whole suite of the projects under study. */
  suite: Step[] = [];
  #executor: Executor | undefined;
  #indexes = 0;

  constructor(testbed: Testbed) {
    this.testbed = testbed;
  }

  /** @throws {OutOfTime} If the call is stopping, for whatever reason. */
  get executor(): Executor {
    const { call } = this.testbed;
    this.#check();
    if (call.hasErrors) call.stop();
    if (call.isStopping || !this.#executor) throw new OutOfTime();
    return this.#executor;
  }

  /** The first of this many repeat indexes. None is used twice, since suites build unique names from it. */
  takeIndexes(count: number): number {
    this.#indexes += count;
    return this.#indexes - count;
  }

  async restage(): Promise<void> {
    this.#executor = await this.testbed.setUp();
    this.#check();
    if (this.#executor && this.suite.length === 0) this.suite = stepsOf(this.testbed.units);
  }

  #check(): void {
    if (this.testbed.hasLanes && !['lanes', 'reuse'].some((needed) => this.#executor?.lacks.has(needed))) return;
    this.testbed.call.fail({
      message:
        'This Playwright does not let Kiln choose what a worker runs, which experiments need. Upgrade playwright-kiln.',
    });
  }
}
