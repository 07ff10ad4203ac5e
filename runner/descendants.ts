import { rmSync } from 'node:fs';
import { endTree } from '../lib/processes/kill.js';
import type { Report } from './playwright/messages.js';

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

  /** Returns true if the report was for this alone. */
  hears(report: Report): boolean {
    if (report.type === 'temporary') this.#folders.add(report.folder);
    if (report.type !== 'process') return report.type === 'temporary';
    if (report.alive && !report.ofWorker) this.started++;
    if (report.alive) this.#alive.add(report.pid);
    else this.#alive.delete(report.pid);
    return true;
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
