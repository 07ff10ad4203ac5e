import { endTree } from '../lib/processes/kill.js';

/**
 * The processes that a child of Kiln's has started. Servers and lane workers lead process groups of their own, so when
 * that child is killed, this list is the only way to reach them.
 */
export class Descendants {
  readonly #alive = new Set<number>();
  started = 0;

  note({ pid, alive }: { pid: number; alive: boolean }): void {
    if (alive) this.started++;
    if (alive) this.#alive.add(pid);
    else this.#alive.delete(pid);
  }

  end(): void {
    for (const pid of this.#alive) endTree(pid);
    this.#alive.clear();
  }
}
