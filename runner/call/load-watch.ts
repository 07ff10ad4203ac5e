import { readFileSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { plural } from '../../lib/results/words.js';
import { median } from '../../lib/statistics/median.js';
import type { Call } from './call.js';

const SAMPLE_MS = 250;
const MIN_SAMPLES = 4;
/** A worker and its browser keep up to three threads busy. */
const DEFAULT_MAX_LOAD = 5;

/** Tells when the machine had far more to run than it has cores, so that a sound test may have run out of time. */
export class LoadWatch {
  readonly #call: Call;
  readonly #maxLoad: number;
  readonly #samples: number[] = [];

  constructor(call: Call, { KILN_MAX_LOAD: given }: NodeJS.ProcessEnv) {
    this.#call = call;
    this.#maxLoad = given ? Number(given) : DEFAULT_MAX_LOAD;
    if (!(this.#maxLoad > 0))
      call.fail({ message: `KILN_MAX_LOAD must be a number above 0, such as 8, but is "${given}".` });
    const sample = (): void => {
      this.#samples.push(currentLoad());
      call.after(SAMPLE_MS, sample);
    };
    sample();
  }

  /** Whether it was overloaded for most of the call. If so, that is a notice, which ends with `consequence`. */
  report(consequence = ''): boolean {
    // The load is that of the whole machine, even in a container, and so is this count.
    const [load, cores] = [Math.round(median(this.#samples)), cpus().length];
    const isOverloaded = this.#samples.length >= MIN_SAMPLES && cores > 0 && load > this.#maxLoad * cores;
    if (isOverloaded)
      this.#call.addNotice(
        `The machine was overloaded, with a load of ${load} on ${plural(cores, 'core')}. That alone can fail a sound test, and it moves the margin of a race. Run again when the machine is idle, or with fewer workers if you have several.${consequence}`,
      );
    return isOverloaded;
  }
}

/** How many threads are ready to run. Linux has that for this instant, macOS as a minute's average, and Windows gives 0. */
function currentLoad(): number {
  try {
    const [, ready] = / (\d+)\//.exec(readFileSync('/proc/loadavg', 'utf8')) ?? [];
    return Number(ready ?? 0);
  } catch {
    return loadavg()[0] ?? 0;
  }
}
