import type { ChildProcess, ForkOptions } from 'node:child_process';
import { reportProcess, unreported } from '../../channels/child-channel.js';

type Fork = (script: string | URL, options: ForkOptions) => ChildProcess;

/** An experiment and its control take turns, and may differ in their environment. */
const MOST_SPARES = 2;

/**
 * Workers that are forked before Playwright asks for them, and load while the one before is at work. A spare has run
 * nothing of the suite's, not even its config, so it is as new as any. Node keeps what it says until someone listens, and
 * it ends when its lane does.
 */
export class SpareWorkers {
  readonly #fork: Fork;
  /** By all that they were forked with. */
  readonly #spares = new Map<string, ChildProcess>();

  constructor(fork: Fork) {
    this.#fork = fork;
  }

  /** A spare if one was forked in just this way, or else a new process. */
  take(script: string | URL, options: ForkOptions): ChildProcess {
    const key = keyOf(script, options);
    const spare = this.#spares.get(key);
    this.#spares.delete(key);
    if (!spare?.connected) return this.#fork(script, options);
    reportProcess(spare);
    return spare;
  }

  prepare(script: string | URL, options: ForkOptions): void {
    const spare = unreported(() => this.#fork(script, options));
    // One that could not start is not connected, and so is never taken.
    spare.on('error', () => {});
    this.#spares.set(keyOf(script, options), spare);
    for (const [key, oldest] of [...this.#spares].slice(0, -MOST_SPARES)) {
      this.#spares.delete(key);
      oldest.kill('SIGKILL');
    }
  }
}

/** A worker sets its index itself, from its first message. */
function keyOf(script: string | URL, options: ForkOptions): string {
  const { TEST_WORKER_INDEX: _, ...env } = options.env ?? process.env;
  return JSON.stringify([script, process.cwd(), { ...options, env: Object.entries(env).sort() }]);
}
