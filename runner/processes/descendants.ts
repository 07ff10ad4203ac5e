import { spawnSync } from 'node:child_process';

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

/** Kills a running process and the group that it leads. */
export function endTree(pid: number): void {
  if (process.platform === 'win32')
    spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore', windowsHide: true });
  else if (!endGroup(pid)) kill(pid);
}

/** Kills what is left in the group of a process, which may itself be gone. An id is not reused while its group lasts. */
export function endGroup(pid: number): boolean {
  return process.platform !== 'win32' && kill(-pid);
}

function kill(target: number): boolean {
  try {
    return process.kill(target, 'SIGKILL');
  } catch {
    return false;
  }
}
