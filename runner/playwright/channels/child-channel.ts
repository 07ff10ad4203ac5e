// What any process of Kiln's tells its parent, be it a run, a lane or a worker.

import { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { fieldOf } from '../../../lib/field-of.js';
import { learn } from '../../../lib/secrets/known.js';
import { Channel } from './channel.js';

export interface FromChild {
  notice: string;
  process: { pid: number; alive: boolean; ofWorker?: boolean };
  /** A folder of a worker's browser, which is left behind if the worker is killed. */
  temporary: string;
  /** For Kiln to mask. They come before any message that may quote them. */
  secrets: string[];
}

export const fromChild = new Channel<FromChild>('child');

export function tellSecrets(values: string[]): void {
  const added = learn(values);
  if (added.length > 0) fromChild.send('secrets', added);
}

let isReporting = true;

/** Tells the parent of every process that this one starts, so that it can end them if this one is killed. */
export function reportChildProcesses(onStart?: (child: ChildProcess) => void): void {
  subscribe('child_process', (message) => {
    const child = fieldOf(message, 'process');
    if (!isReporting || !(child instanceof ChildProcess)) return;
    child.once('spawn', () => {
      reportProcess(child);
      onStart?.(child);
    });
  });
}

export function reportProcess(child: ChildProcess): void {
  const { pid } = child;
  if (pid === undefined) return;
  fromChild.send('process', { pid, alive: true });
  child.once('exit', () => fromChild.send('process', { pid, alive: false }));
}

/** For a process that is reported later, when it is put to work. */
export function unreported(start: () => ChildProcess): ChildProcess {
  isReporting = false;
  try {
    return start();
  } finally {
    isReporting = true;
  }
}
