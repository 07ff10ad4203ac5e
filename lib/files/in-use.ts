// A process that is killed cannot remove its folders. Each has a marker beside it, by which the next process does.

import { readdir, rm, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import path from 'node:path';
import { hasCode } from '../kiln-error.js';

/** Marks a folder as this process's, and clears away its abandoned neighbours. Resolves to a function that unmarks it. */
export async function markInUse(folder: string): Promise<() => Promise<void>> {
  const parent = path.dirname(folder);
  // An id from another machine or container says nothing here.
  const host = hostname().replace(/\W/g, '_');
  const marker = `${folder}.${host}.${process.pid}.in-use`;
  await writeFile(marker, '');
  for (const name of await readdir(parent)) {
    const [, other, otherHost, pid] = /^([\w-]+)\.(\w*)\.(\d+)\.in-use$/.exec(name) ?? [];
    if (!other || otherHost !== host || isRunning(Number(pid))) continue;
    for (const entry of [other, name])
      await rm(path.join(parent, entry), { recursive: true, force: true }).catch(() => {});
  }
  return () => rm(marker, { force: true }).catch(() => {});
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return !hasCode(error, 'ESRCH');
  }
}
