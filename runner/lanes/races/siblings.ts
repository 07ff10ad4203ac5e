import type { RaceLab, Run } from '../../../lib/races/lab.js';
import { failed } from '../../../lib/races/runs.js';

/**
 * The tests of one unit, which Playwright never runs side by side. Kiln does while they pass, since that is quicker. A
 * failure beside a sibling counts for nothing, and from then on that test runs alone.
 */
export class Siblings {
  readonly #running = new Set<{ hadCompany: boolean; done: Promise<unknown> }>();
  /** Resolves when the runs that have asked to be alone are over. */
  #turn: Promise<unknown> = Promise.resolve();

  guard(lab: RaceLab): RaceLab {
    let needsQuiet = false;
    return {
      addPredecessors: () => lab.addPredecessors(),
      run: async (stress, worker) => {
        if (!needsQuiet) {
          const { run, hadCompany } = await this.#together(() => lab.run(stress, worker));
          needsQuiet = !run || failed(run);
          if (!needsQuiet || !hadCompany) return run;
        }
        return this.#alone(() => lab.run(stress, worker));
      },
    };
  }

  async #together(start: () => Promise<Run | undefined>): Promise<{ run: Run | undefined; hadCompany: boolean }> {
    for (let turn: unknown; turn !== this.#turn; await turn) turn = this.#turn;
    const own = { hadCompany: this.#running.size > 0, done: start() };
    for (const other of this.#running) other.hadCompany = true;
    this.#running.add(own);
    const run = await own.done.finally(() => this.#running.delete(own));
    return { run, hadCompany: own.hadCompany };
  }

  #alone(start: () => Promise<Run | undefined>): Promise<Run | undefined> {
    const run = this.#turn.then(() => Promise.allSettled([...this.#running].map(({ done }) => done))).then(start);
    this.#turn = run.catch(() => {});
    return run;
  }
}
