import { spawnSync } from 'node:child_process';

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

/** False if there is no such process, or for a negative id no such group. Signal 0 only asks. */
export function kill(target: number, signal: NodeJS.Signals | 0 = 'SIGKILL'): boolean {
  try {
    return process.kill(target, signal);
  } catch {
    return false;
  }
}
