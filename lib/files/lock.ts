// The lock libraries on npm install signal handlers as they load, which Kiln may not do to its host.

import { mkdir, rmdir, stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode } from '../kiln-error.js';

/** A lock is held for one read and one write. One this old belongs to a process that was killed. */
const STALE_MS = 10_000;
const RETRY_MS = 20;

/** Runs `work` while no other process holds the lock, which is a folder at this path. */
export async function withLock<Value>(lock: string, work: () => Promise<Value>): Promise<Value> {
  while (!(await take(lock))) {
    await breakIfStale(lock);
    await sleep(RETRY_MS);
  }
  try {
    return await work();
  } finally {
    await release(lock);
  }
}

// Under a second lock, so that of two waiters who find it stale, the slower cannot remove the one the faster then took.
async function breakIfStale(lock: string): Promise<void> {
  const guard = `${lock}.break`;
  if (!(await isStale(lock))) return;
  if (await take(guard)) {
    if (await isStale(lock)) await release(lock);
    await release(guard);
  } else if (await isStale(guard)) await release(guard);
}

async function take(lock: string): Promise<boolean> {
  try {
    await mkdir(lock);
    return true;
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return false;
    throw error;
  }
}

async function release(lock: string): Promise<void> {
  await rmdir(lock).catch((error: unknown) => {
    if (!hasCode(error, 'ENOENT')) throw error;
  });
}

async function isStale(lock: string): Promise<boolean> {
  const stats = await stat(lock).catch(() => undefined);
  return stats !== undefined && Math.abs(Date.now() - stats.mtimeMs) > STALE_MS;
}
