import { setTimeout as sleep } from 'node:timers/promises';
import { endTree, kill } from './kill.js';

const GRACE_MS = 2000;
const POLL_MS = 20;

/** Asks a process that leads its own group to end, with all it started, then insists, and waits until they are gone. */
export async function stopTree(pid: number, { isRunning }: { isRunning: boolean }): Promise<void> {
  if (process.platform === 'win32') {
    if (isRunning) endTree(pid);
    return;
  }
  // Some may have left the group. They can be found only while their parents live, and only where `ps` is installed.
  const descendants = isRunning ? await (await import('pidtree')).pidtree(pid).catch(() => []) : [];
  let targets = [-pid, ...descendants];
  for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
    targets = targets.filter((target) => kill(target, signal));
    for (const deadline = Date.now() + GRACE_MS; targets.length > 0 && Date.now() < deadline; await sleep(POLL_MS)) {
      targets = targets.filter((target) => kill(target, 0));
    }
  }
}
