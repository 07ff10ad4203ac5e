import { rmSync } from 'node:fs';
import { endTree } from '../../../lib/processes/kill.js';
import { learn } from '../../../lib/secrets/known.js';
import type { Handlers } from './channel.js';
import { type FromChild, fromChild } from './child-channel.js';

/**
 * What a child of Kiln's has started. Servers, browsers and lane workers lead process groups of their own, so when that
 * child is killed, this list is the only way to reach them.
 */
export class Descendants {
  readonly #alive = new Set<number>();
  readonly #folders = new Set<string>();
  /** By the child itself. */
  started = 0;

  get alive(): number[] {
    return [...this.#alive];
  }

  /** Passes notices on to `notice`. */
  receive(message: unknown, notice: (text: string) => void, listeners?: Partial<Handlers<FromChild>>): void {
    const handlers: Handlers<FromChild> = {
      notice,
      secrets: learn,
      temporary: (folder) => this.#folders.add(folder),
      process: ({ pid, alive, ofWorker }) => {
        if (alive && !ofWorker) this.started++;
        if (alive) this.#alive.add(pid);
        else this.#alive.delete(pid);
      },
    };
    fromChild.receive(message, handlers, listeners);
  }

  end(): void {
    for (const pid of this.#alive) endTree(pid);
    this.#alive.clear();
  }

  /** For when the child is done. Browsers that closed in order have left nothing. */
  removeFolders(): void {
    for (const folder of this.#folders) {
      try {
        rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
      } catch {
        // It is in the system's temporary folder, and no reason to fail.
      }
    }
    this.#folders.clear();
  }
}
